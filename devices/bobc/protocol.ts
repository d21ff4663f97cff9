/** The constants of "BOBC Protocol", version 0.0. */

import type { InstructionNames } from "../../firmware/card/applet.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";

export const AID = encodeUtf8("BlochstechOpenBitcoinCard");
export const CLASS = 0x80;

export const BITCOIN_NETWORK = 0;
export const PROTOCOL_VERSION = 0;
export const DECIMALS = 8;
export const DUST_LIMIT = 5460;
export const MAX_SOURCES = 30;
/** The bytes of a transaction that one GiveTX carries in, and that one GivePINGetTx carries out. */
export const UPLOAD_PACKET_BYTES = 246;
export const PAYMENT_PACKET_BYTES = 245;
export const MAX_UPLOAD_BYTES = 8 * UPLOAD_PACKET_BYTES;
export const MAX_DEBUG_BYTES = 255;
export const CHECK_CODE_BYTES = 8;

/** Terminals read integers as signed, so these are the largest that mean the same to all. */
export const MAX_INTEGER = 0x7fff;
export const MAX_LONG = 0x7fff_ffff;
/** A wrong code is no error. Its field comes back as -1. */
export const WRONG_PIN = 0xffff;
export const WRONG_PUK = 0xffff_ffff;

export const Instruction = {
  Network: 0x00,
  Protocol: 0x01,
  Addresses: 0x02,
  RequestPayment: 0x03,
  GivePINGetTx: 0x04,
  GetSources: 0x05,
  GiveTX: 0x06,
  GiveHeader: 0x07,
  GiveHash: 0x08,
  DelayUnlockCard: 0x09,
  MaxAmount: 0x0a,
  WaitingCharge: 0x0b,
  DumpTXSources: 0x0c,
  Decimals: 0x0d,
  WantData: 0x0e,
  MaxSources: 0x0f,
  ResetPinCode: 0x10,
  Debug: 0xff,
} as const;

export const INSTRUCTIONS: InstructionNames = Object.fromEntries(
  Object.entries(Instruction).map(([name, code]) => [code, name]),
);

/** Section 6.1, less the codes that this card has no cause to give. */
export const ErrorCode = {
  none: 0,
  wrongOrder: 2,
  outOfBounds: 3,
  wrongVersion: 4,
  invalidAmount: 5,
  invalidAddress: 6,
  notEnoughFunds: 7,
  locked: 8,
  noSpace: 9,
  unexpectedData: 10,
  alreadyKnown: 11,
  notEnoughDifficulty: 13,
  wrongDecimals: 14,
  resetNeeded: 15,
  belowDustLimit: 17,
} as const;

/** A command that failed. It is answered with 9000, and with `fields` set in its block. */
export class Rejection {
  constructor(
    readonly error: number,
    readonly reason: string,
    readonly fields: Readonly<Record<string, number>> = {},
  ) {}
}

/** The fields that a command changes in its block, unless it is rejected. */
export type Answer<Block> = Partial<Block> | Rejection;
