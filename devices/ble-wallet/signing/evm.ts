/** Legacy and EIP-1559 transactions, for every chain that runs Ethereum's virtual machine. */
import { RLP } from "@ethereumjs/rlp";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import {
  parseUnsignedEthereum,
  signEthereum,
  tokenRecipient,
  type UnsignedEthereum,
} from "../../../firmware/coins/ethereum-signing.ts";
import { formatAddress } from "../../../firmware/coins/ethereum.ts";
import {
  allOf,
  checkRecipients,
  isJson,
  readHex,
  readJson,
  readNumber,
  type Request,
} from "./request.ts";

const NUMBER_BITS = 256;
/** The main networks, for data that names no chain. */
const CHAIN_IDS: Readonly<Record<string, number>> = {
  "ethereum": 1,
  "optimism": 10,
  "cronos": 25,
  "binance": 56,
  "ethereum_classic": 61,
  "okx": 66,
  "gnosis": 100,
  "huobi": 128,
  "polygon": 137,
  "fantom": 250,
  "zksync": 324,
  "ronin": 2020,
  "iotex": 4689,
  "arbitrum": 42161,
  "celo": 42220,
  "avalanche": 43114,
  "linea": 59144,
  "aurora": 1313161554,
};

export function signEvm(request: Request): Uint8Array | Malformed {
  const bytes = isJson(request.data) ? encodeJson(request.data) : readHex(request.data);
  if (bytes instanceof Malformed) return bytes;
  const transaction = parseUnsignedEthereum(bytes, BigInt(CHAIN_IDS[request.chain.name]));
  if (transaction instanceof Malformed) return transaction;
  if (transaction.to.length === 0) {
    return new Malformed(`the data creates a contract, but the user confirmed ${request.to}`);
  }
  return checkRecipients(recipientsOf(transaction), request, normalise) ??
    signEthereum(transaction, request.account.secret);
}

function encodeJson(data: string): Uint8Array | Malformed {
  const json = readJson(data);
  if (json instanceof Malformed) return json;
  const items = allOf([
    ...["nonce", "gas_price", "gas_limit"].map((name) => readNumber(json[name], name, NUMBER_BITS)),
    readHex(json.to, "to"),
    readNumber(json.value, "value", NUMBER_BITS),
    readHex(json.data ?? "", "data"),
    readNumber(json.chain_id ?? 0, "chain_id", NUMBER_BITS),
  ]);
  return items instanceof Malformed ? items : RLP.encode([...items, 0, 0]);
}

/** A token transfer pays the address in its call, and the contract only if coins go with it. */
function recipientsOf({ to, value, data }: UnsignedEthereum): string[] {
  const holder = tokenRecipient(data);
  if (!holder) return [formatAddress(to)];
  return (value > 0n ? [holder, to] : [holder]).map(formatAddress);
}

function normalise(address: string): string {
  return address.toLowerCase().replace(/^(0x|ronin:)/, "");
}
