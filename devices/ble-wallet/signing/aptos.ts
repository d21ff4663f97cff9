/** Aptos raw transactions that call an entry function or run a script. */
import { ed25519 } from "@noble/curves/ed25519.js";
import { sha3_256 as sha3 } from "@noble/hashes/sha3.js";
import * as packed from "micro-packed";
import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { ADDRESS, BYTES, list, NAME, normaliseAddress, oneOf, TYPE } from "./move.ts";
import { checkRecipients, readHex, type Request, unpack } from "./request.ts";
import { LENGTH } from "./varint.ts";

const PREFIX = sha3(encodeUtf8("APTOS::RawTransaction"));
/** Which argument of the framework's transfer functions holds the recipient, or a list of them. */
const TRANSFERS: ReadonlyMap<string, { position: number; batch?: boolean }> = new Map([
  ["1::coin::transfer", { position: 0 }],
  ["1::aptos_account::transfer", { position: 0 }],
  ["1::aptos_account::transfer_coins", { position: 0 }],
  ["1::aptos_account::transfer_fungible_assets", { position: 1 }],
  ["1::aptos_account::batch_transfer", { position: 0, batch: true }],
  ["1::aptos_account::batch_transfer_coins", { position: 0, batch: true }],
  ["1::primary_fungible_store::transfer", { position: 1 }],
]);

/** By tag: u8, u64, u128, address, bytes, bool, u16, u32 and u256. */
const SCRIPT_ARGUMENT = oneOf({
  ...[1, 8, 16, 32, LENGTH, 1, 2, 4, 32].map((size) => packed.bytes(size)),
});
const CALL = packed.struct({
  address: ADDRESS,
  module: NAME,
  name: NAME,
  types: list(TYPE),
  values: list(BYTES),
});
const TRANSACTION = packed.struct({
  sender: ADDRESS,
  sequence: packed.U64LE,
  payload: packed.mappedTag(packed.U8, {
    script: [0, packed.tuple([BYTES, list(TYPE), list(SCRIPT_ARGUMENT)])],
    call: [2, CALL],
  }),
  gasLimit: packed.U64LE,
  gasPrice: packed.U64LE,
  expiry: packed.U64LE,
  chain: packed.U8,
});

export function signAptos(request: Request): Uint8Array | Malformed {
  const bytes = readHex(request.data);
  if (bytes instanceof Malformed) return bytes;
  const prefixed = equalBytes(bytes.subarray(0, PREFIX.length), PREFIX);
  const raw = prefixed ? bytes.subarray(PREFIX.length) : bytes;
  const transaction = unpack(TRANSACTION, raw, "an Aptos RawTransaction");
  if (transaction instanceof Malformed) return transaction;
  const { payload } = transaction;
  const recipients = payload.TAG === "call" ? recipientsOf(payload.data) : [];
  if (recipients instanceof Malformed) return recipients;
  const addresses = recipients.map((recipient) => `0x${recipient.toHex()}`);
  return checkRecipients(addresses, request, normaliseAddress) ??
    ed25519.sign(concatenate([PREFIX, raw]), request.account.secret);
}

function recipientsOf(call: packed.UnwrapCoder<typeof CALL>): Uint8Array[] | Malformed {
  const name = `${normaliseAddress(call.address.toHex())}::${call.module}::${call.name}`;
  const transfer = TRANSFERS.get(name);
  if (!transfer) return [];
  const coder = transfer.batch ? list(ADDRESS) : packed.array(1, ADDRESS);
  return unpack(coder, call.values[transfer.position] ?? new Uint8Array(), `a call of 0x${name}`);
}
