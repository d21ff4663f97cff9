import type { PipeService } from "../../bus/ble/gatt.ts";

/** The Nordic UART service. */
export const SERVICE: PipeService = {
  service: "6E400001-B5A3-F393-E0A9-E50E24DCCA9E",
  write: "6E400002-B5A3-F393-E0A9-E50E24DCCA9E",
  notify: "6E400003-B5A3-F393-E0A9-E50E24DCCA9E",
};

export type Dialect = "document" | "app";

/** What each command starts with. None is the start of another, in any letter case. */
export const KEYWORDS = [
  "request",
  "ID:",
  "validation",
  "pinCodeValue:",
  "PIN_OK",
  "PIN_FAIL",
  "address:",
  "pubkey:",
  "REQ_ACCOUNT_ID",
  "accountId:",
  "destinationAddress:",
  "sign:",
  "BCAST_OK",
  "BCAST_FAIL",
  "verify:",
  "DATA_NFT_TEXT",
  "DATA_NFT_IMG",
  "DATA_OTA",
] as const;

export type Keyword = typeof KEYWORDS[number];

/** The commands that are their keyword and nothing more. */
export const BARE_WORDS: readonly Keyword[] = [
  "request",
  "validation",
  "PIN_OK",
  "PIN_FAIL",
  "REQ_ACCOUNT_ID",
];

/** The commands that announce a transfer. They end in `SIZE`. */
export const HEADERS: readonly Keyword[] = ["DATA_NFT_TEXT", "DATA_NFT_IMG", "DATA_OTA"];

export const CR = 0x0d;
export const LF = 0x0a;

export const MAX_MESSAGE_BYTES = 32_768;
/** What one `GET` asks for. */
export const CHUNK_BYTES = 200;

/** In milliseconds. */
export const Wait = {
  /** The silence that ends something with no terminator, when it looks whole. */
  short: 50,
  /** The same, when more may well follow. */
  long: 500,
  /** For the next part of a transfer. */
  transfer: 10_000,
  /** For a person, and for the host's next step in pairing or signing. */
  person: 60_000,
} as const;

/** The ticker that the document puts before an address, where it is not the name in capitals. */
const TICKERS: Readonly<Record<string, string>> = {
  aptos: "APT",
  arbitrum: "ARB",
  avalanche: "AVAX",
  binance: "BNB",
  bitcoin: "BTC",
  "bitcoin_cash": "BCH",
  celestia: "TIA",
  cronos: "CRO",
  dogecoin: "DOGE",
  ethereum: "ETH",
  "ethereum_classic": "ETC",
  fantom: "FTM",
  gnosis: "GNO",
  huobi: "HT",
  iotex: "IOTX",
  litecoin: "LTC",
  okx: "OKT",
  optimism: "OP",
  osmosis: "OSMO",
  polygon: "POL",
  ripple: "XRP",
  ronin: "RON",
  solana: "SOL",
  tron: "TRX",
  zksync: "ZK",
};

export function addressPrefix(dialect: Dialect, chain: string): string {
  return `${dialect === "app" ? chain : TICKERS[chain] ?? chain.toUpperCase()}:`;
}

/** The app cannot read a result without a comma, not even an error. */
export function signResult(dialect: Dialect, chain: string, result: string): string {
  return dialect === "app" ? `signResult:${chain},${result}` : `signResult:${result}`;
}

const LOWER_CASE_BIT = 0x20;

/** Whether the bytes at `offset` spell the first `count` characters of `word`, in any case. */
export function spells(bytes: Uint8Array, offset: number, word: string, count: number): boolean {
  for (let index = 0; index < count; index++) {
    const wanted = word.charCodeAt(index);
    const lower = wanted | LOWER_CASE_BIT;
    const ignored = lower >= 0x61 && lower <= 0x7a ? LOWER_CASE_BIT : 0;
    if ((bytes[offset + index] | ignored) !== (wanted | ignored)) return false;
  }
  return true;
}

export function keywordAt(bytes: Uint8Array, offset: number, end: number): Keyword | undefined {
  for (let index = 0; index < KEYWORDS.length; index++) {
    const word = KEYWORDS[index];
    if (word.length <= end - offset && spells(bytes, offset, word, word.length)) return word;
  }
  return undefined;
}
