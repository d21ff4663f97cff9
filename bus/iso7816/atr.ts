/** The answer to reset (ISO/IEC 7816-3, 8) and the PPS exchange that may follow it (9). */

import { DEFAULT_FIELD_SIZE, exclusiveOr, MAX_FIELD_SIZE } from "./block.ts";

export const DIRECT_CONVENTION = 0x3b;
/** The bits of T0 and of each TD that announce TA, TB, TC and TD. */
export const [HAS_TA, HAS_TB, HAS_TC, HAS_TD] = [0x10, 0x20, 0x40, 0x80];
export const T1 = 1;
/** Fi and Di: the speed every card starts at, and the one ours offer, which is 12 times that. */
export const DEFAULT_SPEED = 0x11;
export const OFFERED_SPEED = 0x18;
/** BWI 4 and CWI 5. */
const WAITING_INTEGERS = 0x45;
const DEFAULT_WAITING_INTEGERS = 0x4d;

/** One bit's time at the default speed and a 4 MHz clock. */
const ETU_MILLISECONDS = 372 / 4000;
const GUARD_ETU = 11;
const BLOCK_WAIT_ETU = 960;

export const PPS_START = 0xff;
export const PPS_HAS_SPEED = 0x10;

/** What an ATR tells a reader. */
export interface CardParameters {
  readonly speed: number;
  readonly fieldSize: number;
  readonly waitingIntegers: number;
  readonly usesCrc: boolean;
}

export function contactAtr(historical: Uint8Array, usesCrc: boolean): Uint8Array {
  return withCheckByte([
    ...[HAS_TA | HAS_TB | HAS_TC | HAS_TD | historical.length, OFFERED_SPEED, 0, 0],
    HAS_TD | T1,
    ...[HAS_TA | HAS_TB | (usesCrc ? HAS_TC : 0) | T1, MAX_FIELD_SIZE, WAITING_INTEGERS],
    ...(usesCrc ? [1] : []),
    ...historical,
  ]);
}

/** A contactless card has no ATR. This is the one that PC/SC has its reader make up. */
export function contactlessAtr(historical: Uint8Array): Uint8Array {
  return withCheckByte([HAS_TD | historical.length, HAS_TD, T1, ...historical]);
}

function withCheckByte(body: readonly number[]): Uint8Array {
  return Uint8Array.of(DIRECT_CONVENTION, ...body, body.reduce((sum, byte) => sum ^ byte));
}

/** How long an ATR that offers T=1 is, as far as its first `length` bytes can tell. */
export function atrLength(bytes: Uint8Array, length: number): number {
  let indicator = 1;
  while (indicator < length && bytes[indicator] & HAS_TD) indicator += announced(bytes[indicator]);
  if (indicator >= length) return indicator + 1;
  return indicator + 1 + announced(bytes[indicator]) + (bytes[1] & 0x0f) + 1;
}

export function atrHolds(bytes: Uint8Array, length: number): boolean {
  return bytes[0] === DIRECT_CONVENTION && exclusiveOr(bytes, 1, length) === 0;
}

/** The bytes that concern T=1 are in the first group, from the third on, that is marked for it. */
export function readAtr(atr: Uint8Array): CardParameters {
  const indicators = [1];
  for (let at = 1; atr[at] & HAS_TD;) indicators.push(at += announced(atr[at]));
  const group = indicators.slice(2).find((at) => (atr[at] & 0x0f) === T1);
  const byteOf = (at: number | undefined, bit: number): number | undefined =>
    at !== undefined && atr[at] & bit ? atr[at + announced(atr[at] & (2 * bit - 1))] : undefined;
  return {
    speed: byteOf(1, HAS_TA) ?? DEFAULT_SPEED,
    fieldSize: Math.min(byteOf(group, HAS_TA) || DEFAULT_FIELD_SIZE, MAX_FIELD_SIZE),
    waitingIntegers: byteOf(group, HAS_TB) ?? DEFAULT_WAITING_INTEGERS,
    usesCrc: byteOf(group, HAS_TC) === 1,
  };
}

export function blockWaitMilliseconds({ waitingIntegers }: CardParameters): number {
  return Math.ceil((GUARD_ETU + 2 ** (waitingIntegers >> 4) * BLOCK_WAIT_ETU) * ETU_MILLISECONDS);
}

export function characterWaitMilliseconds({ waitingIntegers }: CardParameters): number {
  return Math.ceil((GUARD_ETU + 2 ** (waitingIntegers & 0x0f)) * ETU_MILLISECONDS);
}

/** PPSS, PPS0, the bytes that PPS0 announces, and PCK. */
export function ppsLength(bytes: Uint8Array): number {
  return 3 + announced(bytes[1] & ~HAS_TD);
}

/** Asks for T=1, or agrees to it. With no speed, the default one stays. */
export function encodePps(speed: number | undefined): Uint8Array {
  const body = speed === undefined ? [PPS_START, T1] : [PPS_START, PPS_HAS_SPEED | T1, speed];
  return Uint8Array.of(...body, body.reduce((sum, byte) => sum ^ byte));
}

/** How many of an indicator's four high bits are set. */
function announced(indicator: number): number {
  return (indicator >> 4 & 1) + (indicator >> 5 & 1) + (indicator >> 6 & 1) + (indicator >> 7 & 1);
}
