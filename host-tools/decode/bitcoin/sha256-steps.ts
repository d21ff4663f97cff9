/** SHA-256 as FIPS 180-4 sets it out, showing its working, which no library does. */

import { viewOf } from "../../../firmware/codec/bytes.ts";
import type { Field } from "../format.ts";

const CHUNK_BYTES = 64;
const LENGTH_BYTES = 8;
const ROUNDS = 64;
const PRIMES = Array.from({ length: 310 }, (_, index) => index + 2).filter(isPrime);
const INITIAL_STATE = PRIMES.slice(0, 8).map((prime) => fractionOf(Math.sqrt(prime)));
const ROUND_CONSTANTS = PRIMES.map((prime) => fractionOf(Math.cbrt(prime)));

export function explainDoubleSha256(message: Uint8Array): Field[] {
  const first = explainSha256("first SHA-256", message);
  return [first, explainSha256("second SHA-256", Uint8Array.fromHex(first.value))];
}

function explainSha256(name: string, message: Uint8Array): Field & { value: string } {
  const padded = pad(message);
  const fields: Field[] = [{ name: "padding", value: padded.subarray(message.length).toHex() }];
  let state = INITIAL_STATE;
  for (let start = 0; start < padded.length; start += CHUNK_BYTES) {
    const steps: Field[] = [];
    state = compress(state, scheduleOf(padded.subarray(start)), steps);
    fields.push({ name: `chunk ${start / CHUNK_BYTES}`, fields: steps });
  }
  return { name, value: formatWords(state, ""), fields };
}

function pad(message: Uint8Array): Uint8Array {
  const chunks = Math.ceil((message.length + 1 + LENGTH_BYTES) / CHUNK_BYTES);
  const padded = new Uint8Array(chunks * CHUNK_BYTES);
  padded.set([...message, 0x80]);
  viewOf(padded).setBigUint64(padded.length - LENGTH_BYTES, BigInt(8 * message.length));
  return padded;
}

function scheduleOf(chunk: Uint8Array): number[] {
  const words = Array.from({ length: 16 }, (_, index) => viewOf(chunk).getUint32(4 * index));
  while (words.length < ROUNDS) {
    const [far, near] = [words.at(-15)!, words.at(-2)!];
    const sigma0 = rotate(far, 7) ^ rotate(far, 18) ^ far >>> 3;
    const sigma1 = rotate(near, 17) ^ rotate(near, 19) ^ near >>> 10;
    words.push(sigma1 + words.at(-7)! + sigma0 + words.at(-16)! >>> 0);
  }
  return words;
}

function compress(initial: number[], schedule: number[], steps: Field[]): number[] {
  steps.push({ name: "initial state", value: formatWords(initial) }, {
    name: "schedule",
    fields: schedule.map((word, index) => ({ name: `W${index}`, value: formatWords([word]) })),
  });
  let state = initial;
  for (const [index, word] of schedule.entries()) {
    state = round(state, ROUND_CONSTANTS[index] + word);
    steps.push({ name: `round ${index}`, value: formatWords(state) });
  }
  const sum = state.map((word, index) => word + initial[index] >>> 0);
  steps.push({ name: "final state", value: formatWords(sum) });
  return sum;
}

function round([a, b, c, d, e, f, g, h]: number[], addend: number): number[] {
  const choice = e & f ^ ~e & g;
  const majority = a & b ^ a & c ^ b & c;
  const first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + addend;
  const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority;
  return [first + second >>> 0, a, b, c, d + first >>> 0, e, f, g];
}

function rotate(word: number, bits: number): number {
  return word >>> bits | word << 32 - bits;
}

function formatWords(words: number[], separator = " "): string {
  return words.map((word) => word.toString(16).padStart(8, "0")).join(separator);
}

/** The first 32 bits after the point. */
function fractionOf(root: number): number {
  return Math.floor(root % 1 * 2 ** 32);
}

function isPrime(number: number): boolean {
  for (let divisor = 2; divisor ** 2 <= number; divisor++) if (number % divisor === 0) return false;
  return true;
}
