/** Each command carries one block of parameters, which the card updates and sends back whole. */

import * as packed from "micro-packed";
import { HASH160_BYTES } from "./address.ts";
import { CHECK_CODE_BYTES, PAYMENT_PACKET_BYTES, UPLOAD_PACKET_BYTES } from "./protocol.ts";

const { struct, bytes, hex, U8, U16BE, U32BE, U32LE, U64LE } = packed;

export const HASH_BYTES = 32;
export const HEADER_BYTES = 80;

/** Any bytes of a layout's size are a block. */
export type Layout<Block> = packed.CoderType<Block>;
export type BlockOf<Declared> = Declared extends Layout<infer Block> ? Block : never;

export const AMOUNT = struct({ mantissa: U16BE, exponent: U8 });
const ADDRESS = struct({ type: U8, hash: hex(HASH160_BYTES) });

export const INTEGER = struct({ value: U16BE });

export const REQUEST_PAYMENT = struct({
  error: U16BE,
  requiresPin: U8,
  amount: AMOUNT,
  fee: AMOUNT,
  terminalAmount: AMOUNT,
  decimals: U8,
  receiver: ADDRESS,
  terminal: ADDRESS,
  checkCode: bytes(CHECK_CODE_BYTES),
});

export const WAITING_CHARGE = struct({
  amount: AMOUNT,
  fee: AMOUNT,
  terminalAmount: AMOUNT,
  receiver: ADDRESS,
  terminal: ADDRESS,
  cardFee: AMOUNT,
  requiresPin: U8,
  checkCode: bytes(CHECK_CODE_BYTES),
  isReset: U8,
});

/** `lastLength` is 0 in every packet but the last. */
export const GIVE_PIN = struct({
  error: U16BE,
  pin: U16BE,
  lastLength: U8,
  packet: bytes(PAYMENT_PACKET_BYTES),
});

export const GET_SOURCES = struct({
  error: U16BE,
  index: U8,
  output: U32LE,
  hash: hex(HASH_BYTES),
  value: U64LE,
  verified: U8,
});

export const GIVE_TRANSACTION = struct({
  error: U16BE,
  accepted: U8,
  lastLength: U8,
  packet: bytes(UPLOAD_PACKET_BYTES),
});

export const GIVE_HEADER = struct({
  error: U16BE,
  accepted: U8,
  hash: hex(HASH_BYTES),
  header: bytes(HEADER_BYTES),
});

export const GIVE_HASH = struct({ accepted: U8, onRight: U8, sibling: bytes(HASH_BYTES) });

export const RESET_PIN = struct({ error: U16BE, puk: U32BE, pin: U16BE });
/** Cut to its low bytes, the mark of a wrong PUK is still -1. */
const SHORT_PUK = packed.apply(U16BE, { encode: Number, decode: (puk: number) => puk & 0xffff });
const SHORT_RESET_PIN = struct({ error: U16BE, puk: SHORT_PUK, pin: U16BE });

/** Terminals give the PUK four bytes, and the specification gives it two. */
export function resetPinLayout(block: Uint8Array): Layout<BlockOf<typeof RESET_PIN>> {
  return block.length === SHORT_RESET_PIN.size ? SHORT_RESET_PIN : RESET_PIN;
}

export function emptyBlock<Block>(layout: Layout<Block>): Block {
  return layout.decode(new Uint8Array(layout.size!));
}
