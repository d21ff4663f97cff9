/** Reads and signs Ethereum transactions, legacy and EIP-1559, and knows token transfers. */
import { type NestedUint8Array, RLP } from "@ethereumjs/rlp";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { keccak_256 as keccak } from "@noble/hashes/sha3.js";
import { concatenate, fromBigInt, toBigInt } from "../codec/bytes.ts";
import { Malformed } from "../codec/malformed.ts";

const FEE_MARKET_TYPE = 2;
/** A first byte below this is a transaction type (EIP-2718). */
const FIRST_RLP_BYTE = 0x80;
const EIP155_OFFSET = 35n;
const ADDRESS_BYTES = 20;
const SELECTOR_BYTES = 4;
const WORD_BYTES = 32;
const TRANSFER = "a9059cbb";
/** Which argument is the recipient, in the transfers of ERC-20, ERC-721 and ERC-1155. */
const RECIPIENT_POSITIONS: ReadonlyMap<string, number> = new Map([
  [TRANSFER, 0],
  ["23b872dd", 1],
  ["42842e0e", 1],
  ["b88d4fde", 1],
  ["f242432a", 1],
  ["2eb2c2d6", 1],
]);

type Item = Uint8Array | NestedUint8Array;
type Check = (item: Item) => boolean;

const isBytes = (item: Item): item is Uint8Array => item instanceof Uint8Array;
const isNumber: Check = (item) => isBytes(item) && item.length <= WORD_BYTES && item[0] !== 0;
const isEmpty: Check = (item) => isBytes(item) && item.length === 0;
const isAddress: Check = (item) => isBytes(item) && item.length === ADDRESS_BYTES;
const isKey: Check = (item) => isBytes(item) && item.length === WORD_BYTES;
const isDestination: Check = (item) => isEmpty(item) || isAddress(item);
const listOf = (check: Check): Check => (item) => Array.isArray(item) && item.every(check);
const isAccess: Check = (item) =>
  Array.isArray(item) && item.length === 2 && isAddress(item[0]) && listOf(isKey)(item[1]);

const CALL = { gasLimit: isNumber, to: isDestination, value: isNumber, data: isBytes };
const LEGACY = { nonce: isNumber, gasPrice: isNumber, ...CALL };
const EIP155 = { ...LEGACY, chainId: isNumber, r: isEmpty, s: isEmpty };
const FEE_MARKET = {
  chainId: isNumber,
  nonce: isNumber,
  priorityFee: isNumber,
  maxFee: isNumber,
  ...CALL,
  accessList: listOf(isAccess),
};
const LEGACY_ITEMS = Object.keys(LEGACY).length;

export interface UnsignedEthereum {
  readonly feeMarket: boolean;
  readonly chainId: bigint;
  /** The items that come before the signature. */
  readonly body: readonly Item[];
  /** Empty when the transaction creates a contract. */
  readonly to: Uint8Array;
  readonly value: bigint;
  readonly data: Uint8Array;
}

/** A legacy transaction that names no chain is bound to `defaultChainId`. */
export function parseUnsignedEthereum(
  bytes: Uint8Array,
  defaultChainId: bigint,
): UnsignedEthereum | Malformed {
  const feeMarket = bytes[0] === FEE_MARKET_TYPE;
  if (!feeMarket && bytes[0] < FIRST_RLP_BYTE) {
    return new Malformed(`transactions of type ${bytes[0]} are not supported`);
  }
  const items = decodeList(feeMarket ? bytes.subarray(1) : bytes);
  if (items instanceof Malformed) return items;
  const layout = Object.entries(
    feeMarket ? FEE_MARKET : items.length === LEGACY_ITEMS ? LEGACY : EIP155,
  );
  if (items.length !== layout.length) {
    return new Malformed(`an unsigned transaction has ${layout.length} items, not ${items.length}`);
  }
  const wrong = layout.find(([, check], index) => !check(items[index]));
  if (wrong) return new Malformed(`${wrong[0]} is not valid in an unsigned transaction`);
  const { to, value, data, chainId = new Uint8Array() } = Object.fromEntries(
    layout.map(([name], index) => [name, items[index] as Uint8Array]),
  );
  return {
    feeMarket,
    chainId: toBigInt(chainId) || defaultChainId,
    body: feeMarket ? items : items.slice(0, LEGACY_ITEMS),
    to,
    value: toBigInt(value),
    data,
  };
}

function decodeList(bytes: Uint8Array): NestedUint8Array | Malformed {
  try {
    const items = RLP.decode(bytes);
    return Array.isArray(items) ? items : new Malformed("the transaction is not an RLP list");
  } catch (error) {
    return new Malformed(`the transaction is not RLP: ${(error as Error).message}`);
  }
}

/** Gives the whole transaction, ready to broadcast. */
export function signEthereum(
  { feeMarket, chainId, body }: UnsignedEthereum,
  secret: Uint8Array,
): Uint8Array {
  const type = feeMarket ? Uint8Array.of(FEE_MARKET_TYPE) : new Uint8Array();
  const encode = (tail: bigint[]): Uint8Array =>
    concatenate([type, RLP.encode([...body, ...tail])]);
  const digest = keccak(encode(feeMarket ? [] : [chainId, 0n, 0n]));
  const signature = secp256k1.sign(digest, secret, { prehash: false, format: "recovered" });
  const { r, s } = secp256k1.Signature.fromBytes(signature, "recovered");
  const parity = BigInt(signature[0]);
  return encode([feeMarket ? parity : parity + 2n * chainId + EIP155_OFFSET, r, s]);
}

/** Who gets the tokens, if this call data is a transfer. */
export function tokenRecipient(data: Uint8Array): Uint8Array | undefined {
  const position = RECIPIENT_POSITIONS.get(data.subarray(0, SELECTOR_BYTES).toHex());
  if (position === undefined) return undefined;
  const end = SELECTOR_BYTES + (position + 1) * WORD_BYTES;
  return end <= data.length ? data.subarray(end - ADDRESS_BYTES, end) : undefined;
}

export function encodeTokenTransfer(to: Uint8Array, amount: bigint): Uint8Array {
  const words = [toBigInt(to), amount].map((word) => fromBigInt(word, WORD_BYTES));
  return concatenate([Uint8Array.fromHex(TRANSFER), ...words]);
}
