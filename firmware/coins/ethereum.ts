/** Ethereum addresses and legacy transactions. */
import { RLP } from "@ethereumjs/rlp";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { keccak_256 as keccak } from "@noble/hashes/sha3.js";
import { toBigInt } from "../codec/bytes.ts";
import { Malformed } from "../codec/malformed.ts";

const ADDRESS_BYTES = 20;
const MAX_NUMBER_BYTES = 32;
const ITEM_COUNT = 9;
/** Nonce, gas price, gas limit, destination, value and data. */
const BODY_ITEMS = 6;

export interface EthereumTransaction {
  readonly body: readonly Uint8Array[];
  /** Undefined when the transaction creates a contract. */
  readonly destination?: string;
  readonly value: bigint;
  readonly data: Uint8Array;
  /** The seventh item: the chain id before signing, and `v` after. */
  readonly chain: bigint;
}

/** Writes an address with the mixed-case checksum of EIP-55. */
export function formatAddress(address: Uint8Array): string {
  const hash = keccak(new TextEncoder().encode(address.toHex())).toHex();
  const digits = [...address.toHex()].map((digit, at) =>
    hash[at] >= "8" ? digit.toUpperCase() : digit
  );
  return `0x${digits.join("")}`;
}

export function ethereumAddress(publicKey: Uint8Array): string {
  const coordinates = secp256k1.Point.fromBytes(publicKey).toBytes(false).subarray(1);
  return formatAddress(keccak(coordinates).subarray(-ADDRESS_BYTES));
}

export function parseEthereumTransaction(bytes: Uint8Array): EthereumTransaction | Malformed {
  let items: unknown;
  try {
    items = RLP.decode(bytes);
  } catch (error) {
    return new Malformed(`the transaction is not RLP: ${(error as Error).message}`);
  }
  if (!isFlatList(items) || items.length !== ITEM_COUNT) {
    return new Malformed(`the transaction is not a list of ${ITEM_COUNT} strings`);
  }
  const [nonce, gasPrice, gasLimit, to, value, data, chain] = items;
  if (to.length !== 0 && to.length !== ADDRESS_BYTES) {
    return new Malformed(`the destination is not ${ADDRESS_BYTES} bytes`);
  }
  if ([nonce, gasPrice, gasLimit, value, chain].some((item) => item.length > MAX_NUMBER_BYTES)) {
    return new Malformed(`a number is over ${MAX_NUMBER_BYTES} bytes`);
  }
  return {
    body: items.slice(0, BODY_ITEMS),
    destination: to.length > 0 ? formatAddress(to) : undefined,
    value: toBigInt(value),
    data,
    chain: toBigInt(chain),
  };
}

/** The digest of EIP-155, which binds a signature to one chain. */
export function ethereumDigest(transaction: EthereumTransaction, chainId: bigint): Uint8Array {
  return keccak(RLP.encode([...transaction.body, chainId, 0, 0]));
}

function isFlatList(value: unknown): value is Uint8Array[] {
  return Array.isArray(value) && value.every((item) => item instanceof Uint8Array);
}
