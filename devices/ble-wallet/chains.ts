/** The 30 chains that the wallet knows, and its account on each. */
import { Malformed } from "../../firmware/codec/malformed.ts";
import {
  addressOf,
  hash160,
  nestedWitnessScript,
  NETWORKS,
} from "../../firmware/coins/bitcoin-address.ts";
import { cashAddress } from "../../firmware/coins/cash-address.ts";
import {
  deriveEd25519,
  deriveSecp256k1,
  type KeyPair,
  parsePath,
} from "../../firmware/coins/derivation.ts";
import { ethereumAddress } from "../../firmware/coins/ethereum.ts";
import {
  aptosAddress,
  cosmosAddress,
  solanaAddress,
  suiAddress,
  tronAddress,
} from "../../firmware/coins/key-addresses.ts";
import { rippleAddress } from "../../firmware/coins/ripple.ts";

/** Chains of one family share a curve, an address format and a transaction format. */
export type Family =
  | "evm"
  | "bitcoin"
  | "litecoin"
  | "bitcoin-cash"
  | "tron"
  | "ripple"
  | "solana"
  | "aptos"
  | "sui"
  | "cosmos";

export interface Chain {
  /** As the protocol spells it. */
  readonly name: string;
  readonly family: Family;
  /** Of the account that the wallet shows. */
  readonly path: string;
  address(publicKey: Uint8Array): string;
}

export interface Account extends KeyPair {
  readonly address: string;
}

// deno-fmt-ignore
const EVM_NAMES = [
  "ethereum", "ethereum_classic", "optimism", "arbitrum", "binance", "aurora", "avalanche", "celo",
  "fantom", "huobi", "iotex", "okx", "polygon", "zksync", "cronos", "gnosis", "linea", "ronin",
];
const COSMOS_PREFIXES = { cosmos: "cosmos", celestia: "celestia", juno: "juno", osmosis: "osmo" };

export const CHAINS: readonly Chain[] = [
  ...EVM_NAMES.map((name) => defineChain(name, "evm", "m/44'/60'/0'/0/0", ethereumAddress)),
  ...Object.entries(COSMOS_PREFIXES).map(([name, prefix]) =>
    defineChain(name, "cosmos", "m/44'/118'/0'/0/0", (key) => cosmosAddress(key, prefix))
  ),
  defineChain("bitcoin", "bitcoin", "m/49'/0'/0'/0/0", (key) => nestedAddress(key, "BTC")),
  defineChain("litecoin", "litecoin", "m/49'/2'/0'/0/0", (key) => nestedAddress(key, "LTC")),
  defineChain("bitcoin_cash", "bitcoin-cash", "m/44'/145'/0'/0/0", bitcoinCashAddress),
  defineChain("tron", "tron", "m/44'/195'/0'/0/0", tronAddress),
  defineChain("ripple", "ripple", "m/44'/144'/0'/0/0", rippleAddress),
  defineChain("solana", "solana", "m/44'/501'/0'/0'", solanaAddress),
  defineChain("aptos", "aptos", "m/44'/637'/0'/0'/0'", aptosAddress),
  defineChain("sui", "sui", "m/44'/784'/0'/0'/0'", suiAddress),
];

const ED25519_FAMILIES: readonly Family[] = ["solana", "aptos", "sui"];
/** The vendor's app drops a letter when it asks to see the IoTeX address. */
const APP_IOTEX_NAME = "iote";
/**
 * The vendor's app of 2025 signs for Solana with this path, which Ed25519 cannot derive. It means
 * the account that the wallet showed it.
 */
const APP_SOLANA_PATH = "m/44'/501'/0'/0/0";

/** Letter case does not matter. */
export function findChain(name: string): Chain | undefined {
  const spelt = name.toLowerCase();
  return CHAINS.find((chain) => chain.name === (spelt === APP_IOTEX_NAME ? "iotex" : spelt));
}

export function accountOf(seed: Uint8Array, chain: Chain, path = chain.path): Account | Malformed {
  const steps = parsePath(
    chain.family === "solana" && path === APP_SOLANA_PATH ? chain.path : path,
  );
  if (steps instanceof Malformed) return steps;
  if (steps.length === 0) return new Malformed("the path names the master key, not an account");
  const derive = ED25519_FAMILIES.includes(chain.family) ? deriveEd25519 : deriveSecp256k1;
  const keys = derive(seed, steps);
  return { ...keys, address: chain.address(keys.publicKey) };
}

/** Each chain's name, with the address that the wallet shows for it. */
export function addressesOf(seed: Uint8Array): Record<string, string> {
  // A chain's own path is never malformed.
  const addressOn = (chain: Chain): string => (accountOf(seed, chain) as Account).address;
  return Object.fromEntries(CHAINS.map((chain) => [chain.name, addressOn(chain)]));
}

function defineChain(name: string, family: Family, path: string, address: Chain["address"]): Chain {
  return { name, family, path, address };
}

/** A script hash has an address on every network. */
function nestedAddress(publicKey: Uint8Array, coin: string): string {
  return addressOf(nestedWitnessScript(publicKey), NETWORKS[coin].main)!;
}

function bitcoinCashAddress(publicKey: Uint8Array): string {
  return cashAddress("keyHash", hash160(publicKey));
}
