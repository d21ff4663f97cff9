/**
 * The URL that a till prints as a QR code. Its 19 characters spell out a stream of bits: two that
 * give the next field's size, the start of the signature, the module's id, and the total counter.
 */

import { toBigInt } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";

export const VERIFICATION_PREFIX = "https://www.gs2.be/";
export const FDM_ID = /^[A-Z]{3}\d{8}$/;
export const MAX_COUNTER = 999_999_999;

export interface VerificationCode {
  readonly fdmId: string;
  readonly totalCounter: number;
  /** 28, 32, 36 or 40. */
  readonly signatureBits: number;
  /** The signature's first bits, in upper-case hex. */
  readonly signatureStart: string;
}

const PREFIX = /^(https?:\/\/)?(www\.)?gs2\.be\//i;
const CODE_LENGTH = 19;
const SIZE_BITS = 2;
const ID_BITS = 41;
const COUNTER_BITS = 30;
/** The first field is an index into this list. */
const SIGNATURE_SIZES = [28, 32, 36, 40];
const SIGNATURE_BYTES = 5;

const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const ID_LETTERS = 3;
const ID_DIGITS = 8;
const ALPHABET = `0123456789${LETTERS}${LETTERS.toLowerCase()}`;
/** The bits of each character. Giving 0 and 1 only five lets 62 characters spell any stream. */
const PATTERNS = Array.from(ALPHABET, (_, index) => ["00000", "11111"][index] ?? toBits(index, 6));

/**
 * Keeps as much of the signature as fits. Even 28 bits are too many if 14 characters are 0 or 1,
 * which takes a contrived signature. The specification's encoder fails then too.
 */
export function encodeVerificationUrl(
  fdmId: string,
  totalCounter: number,
  signature: Uint8Array,
): string {
  const start = toBits(toBigInt(signature.subarray(0, SIGNATURE_BYTES)), 8 * SIGNATURE_BYTES);
  const mask = maskFrom(start);
  const masked = toBits(BigInt(packId(fdmId)) ^ mask, ID_BITS) +
    toBits(BigInt(totalCounter) ^ ~mask, COUNTER_BITS);
  for (let index = SIGNATURE_SIZES.length - 1; index >= 0; index--) {
    const code = spell(toBits(index, SIZE_BITS) + start.slice(0, SIGNATURE_SIZES[index]) + masked);
    if (code.length <= CODE_LENGTH) return VERIFICATION_PREFIX + code.padEnd(CODE_LENGTH, "0");
  }
  throw new RangeError(`the code for ${fdmId}, counter ${totalCounter}, does not fit`);
}

/** Takes the URL, or its last 19 characters alone. */
export function decodeVerificationUrl(text: string): VerificationCode | Malformed {
  const code = text.trim().replace(PREFIX, "");
  const stream = unspell(code);
  if (stream instanceof Malformed) return stream;
  const signatureBits = SIGNATURE_SIZES[parseInt(stream.slice(0, SIZE_BITS), 2)];
  const idAt = SIZE_BITS + signatureBits;
  const counterAt = idAt + ID_BITS;
  const end = counterAt + COUNTER_BITS;
  if (stream.length < end) return new Malformed("the code ends before its counter does");
  if (stream.includes("1", end)) return new Malformed("the code's padding is not zero");

  const start = stream.slice(SIZE_BITS, idAt);
  const mask = maskFrom(start);
  const fdmId = unpackId(unmask(stream.slice(idAt, counterAt), mask));
  const totalCounter = unmask(stream.slice(counterAt, end), ~mask);
  if (!FDM_ID.test(fdmId)) return new Malformed(`the code names ${fdmId}, which is no fdmId`);
  if (totalCounter < 1 || totalCounter > MAX_COUNTER) {
    return new Malformed(`the code's counter is ${totalCounter}, not 1 to ${MAX_COUNTER}`);
  }
  const signatureStart = formatHexNumber(parseInt(start, 2), signatureBits / 4);
  return { fdmId, totalCounter, signatureBits, signatureStart };
}

/**
 * The "inverse" of a byte is signed, as in the specification's listing, so adding it borrows from
 * the byte above. The 8-bit inverse that its prose suggests matches none of its reference values.
 */
function maskFrom(signatureStart: string): bigint {
  const first = BigInt(`0b${signatureStart.slice(0, 8)}`);
  const second = BigInt(`0b${signatureStart.slice(8, 16)}`);
  return [second, first, ~first, ~second, first, second].reduce((mask, byte) =>
    (mask << 8n) + byte
  );
}

function unmask(bits: string, mask: bigint): number {
  return Number(BigInt.asUintN(bits.length, BigInt(`0b${bits}`) ^ mask));
}

/** The letters are the low digits of a number in base 26, the first letter lowest. */
function packId(fdmId: string): number {
  return [...fdmId.slice(0, ID_LETTERS)].reduceRight(
    (packed, letter) => packed * LETTERS.length + LETTERS.indexOf(letter),
    Number(fdmId.slice(ID_LETTERS)),
  );
}

function unpackId(packed: number): string {
  let letters = "";
  while (letters.length < ID_LETTERS) {
    letters += LETTERS[packed % LETTERS.length];
    packed = Math.floor(packed / LETTERS.length);
  }
  return letters + String(packed).padStart(ID_DIGITS, "0");
}

function spell(stream: string): string {
  const padded = stream + PATTERNS[0];
  let code = "";
  for (let offset = 0; offset < stream.length;) {
    const index = PATTERNS.findIndex((pattern) => padded.startsWith(pattern, offset));
    code += ALPHABET[index];
    offset += PATTERNS[index].length;
  }
  return code;
}

function unspell(code: string): string | Malformed {
  if (code.includes("/")) return new Malformed(`the URL must be ${VERIFICATION_PREFIX} and a code`);
  if (code.length !== CODE_LENGTH) {
    return new Malformed(`the code must have ${CODE_LENGTH} characters, not ${code.length}`);
  }
  const stray = [...code].findIndex((character) => !ALPHABET.includes(character));
  if (stray >= 0) return new Malformed(`character ${stray + 1} of the code is no letter or digit`);
  return Array.from(code, (character) => PATTERNS[ALPHABET.indexOf(character)]).join("");
}

/** The lowest `width` bits, in two's complement. */
function toBits(value: bigint | number, width: number): string {
  return BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, "0");
}
