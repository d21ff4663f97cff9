/*!
 * The KaChing APDU Transaction Protocol is Copyright © 2019 Bitcoin.no AS, and licensed for purposes
 * relating to the Bitcoin SV blockchain only. Its notice, in devices/kaching/NOTICE, must go with
 * every copy of this implementation.
 */

import * as packed from "micro-packed";
import type { InstructionNames } from "../../firmware/card/applet.ts";
import { Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { viewOf } from "../../firmware/codec/bytes.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { COUNT, SCRIPT } from "../../firmware/coins/bitcoin-transaction.ts";

export const AID = hex("A0 00 00 08 19 4B 43 E2 82 BF");
export const CLASS = 0x80;

export const Instruction = {
  getTemplate: 0x10,
  getMetaKey: 0x20,
  writeTransaction: 0x30,
  getSignatures: 0x40,
  getHash: 0x50,
  commit: 0x60,
} as const;

export const INSTRUCTIONS: InstructionNames = {
  [Instruction.getTemplate]: "Get Transaction Template",
  [Instruction.getMetaKey]: "Get Public Meta-Key",
  [Instruction.writeTransaction]: "Write Transaction",
  [Instruction.getSignatures]: "Get Signatures",
  [Instruction.getHash]: "Get Transaction Hash",
  [Instruction.commit]: "Commit Transaction",
};

/** By the tries left: blocked, one, two, and three or more. */
export const PIN_STATUSES: readonly number[] = [0x9080, 0x9904, 0x9a04, 0x9004];
/** The protocol has no status for this. */
export const INSUFFICIENT_FUNDS = Status.commandNotAllowed;

/** The least Ne of a command whose response comes in chunks. */
export const MIN_CHUNK_REQUEST = 128;
export const META_KEY_BYTES = 33;
export const HASH_BYTES = 32;
/** All the satoshis there will ever be. A `number` holds it exactly. */
export const MAX_MONEY = 21e14;

const AMOUNT_BYTES = 8;
const PIN_OFFSET = AMOUNT_BYTES + 1;

/** The data of Get Transaction Template. */
export interface Request {
  /** Satoshis that leave the card. A negative amount arrives. */
  readonly amount: number;
  /** Empty if the terminal has none. */
  readonly pin: Uint8Array;
}

/** One item of the response to Get Signatures. */
export const SIGNATURE = packed.struct({ input: COUNT, script: SCRIPT });
export type Signature = packed.UnwrapCoder<typeof SIGNATURE>;

export function encodeRequest({ amount, pin }: Request): Uint8Array {
  return Uint8Array.of(...packed.I64LE.encode(BigInt(amount)), pin.length, ...pin);
}

export function parseRequest(data: Uint8Array): Request | Refusal {
  if (data[AMOUNT_BYTES] !== data.length - PIN_OFFSET) {
    const reason = "the data must be 8 bytes of amount, the PIN's length, and that many bytes";
    return new Refusal(Status.wrongLength, reason);
  }
  const amount = viewOf(data).getBigInt64(0, true);
  if (amount > MAX_MONEY || amount < -MAX_MONEY) {
    const reason = `${amount} satoshis is more than exist; the amount goes low byte first`;
    return new Refusal(Status.wrongData, reason);
  }
  return { amount: Number(amount), pin: data.slice(PIN_OFFSET) };
}
