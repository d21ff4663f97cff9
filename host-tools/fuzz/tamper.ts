/** Ways to change one input. Each gives new bytes and leaves the old as they were. */

import { concatenate } from "../../firmware/codec/bytes.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import type { Dice } from "./dice.ts";

type Tampering = (bytes: Uint8Array, dice: Dice, donor: Uint8Array) => Uint8Array;

const EDGE_BYTES = [0x00, 0x01, 0x02, 0x0a, 0x20, 0x7f, 0x80, 0x81, 0x82, 0xfe, 0xff];
const RUN_LENGTHS = [1, 2, 4, 16, 64, 250, 600];
/** Where a frame's header is, and so most of its meaning. */
const HEAD_BYTES = 12;
const TOKEN = /"[^"]*"|-?\d+(?:\.\d+)?|[A-Za-z_]\w*/g;
const EDGE_TOKENS = [
  ...["", "0", "-1", "1", "0.5", "255", "65536", "4294967296", "9007199254740993", "1e400"],
  ...["null", "true", "[]", "{}", "[null]", '""', '"0"', '"-1"', '"zz"', '"\\u0000"', '"\\ud800"'],
  ...['"__proto__"', '"constructor"', "toString", "&amp;", "<", "\xff", `"${"A".repeat(300)}"`],
];

const BINARY: readonly Tampering[] = [
  (bytes, dice) => withByte(bytes, dice, (byte) => byte ^ 1 << dice.below(8)),
  (bytes, dice) => withByte(bytes, dice, (byte) => byte + dice.below(5) - 2),
  (bytes, dice) => withByte(bytes, dice, () => dice.pick(EDGE_BYTES)),
  (bytes, dice) => withByte(bytes, dice, () => dice.below(256)),
  (bytes, dice) => bytes.slice(0, dice.below(bytes.length)),
  (bytes, dice) => splice(bytes, place(bytes, dice), 1 + dice.below(8), new Uint8Array()),
  (bytes, dice) => {
    const run = new Uint8Array(dice.pick(RUN_LENGTHS)).fill(dice.below(256));
    return splice(bytes, dice.below(bytes.length + 1), 0, run);
  },
  (bytes, dice, donor) =>
    splice(bytes, place(bytes, dice), Infinity, donor.subarray(place(donor, dice))),
];

/** `donor` is another input, to borrow from. */
export function tamper(bytes: Uint8Array, dice: Dice, donor: Uint8Array): Uint8Array {
  const tampering = isMostlyText(bytes) && !dice.oneIn(3) ? replaceToken : dice.pick(BINARY);
  return tampering(bytes, dice, donor);
}

export function splice(
  bytes: Uint8Array,
  at: number,
  count: number,
  inserted: Uint8Array,
): Uint8Array {
  return concatenate([bytes.subarray(0, at), inserted, bytes.subarray(at + count)]);
}

/** Keeps the syntax round a value, so that the change gets past the parser. */
function replaceToken(bytes: Uint8Array, dice: Dice, donor: Uint8Array): Uint8Array {
  const tokens = [...decodeLatin1(bytes).matchAll(TOKEN)];
  if (tokens.length === 0) return bytes.slice();
  const { index, 0: old } = dice.pick(tokens);
  const choices = dice.oneIn(2) && decodeLatin1(donor).match(TOKEN) || EDGE_TOKENS;
  return splice(bytes, index, old.length, encodeLatin1(dice.pick(choices)));
}

function withByte(bytes: Uint8Array, dice: Dice, change: (byte: number) => number): Uint8Array {
  const copy = bytes.slice();
  const at = place(bytes, dice);
  copy[at] = change(copy[at]);
  return copy;
}

function place({ length }: Uint8Array, dice: Dice): number {
  return dice.below(dice.oneIn(2) ? Math.min(length, HEAD_BYTES) : length);
}

function isMostlyText(bytes: Uint8Array): boolean {
  let printable = 0;
  for (const byte of bytes) if (byte >= 0x20 && byte < 0x7f) printable++;
  return 4 * printable > 3 * bytes.length;
}
