/** Scripts: their operations, and the standard types. */

import { addressOf, type Network } from "../../../firmware/coins/bitcoin-address.ts";
import { Cursor } from "../cursor.ts";
import { DecodeError, type Field, type Format } from "../format.ts";
import { chosenNetwork } from "./chains.ts";
import { lengthBytesOf, nameOfOpcode, Opcode, smallNumberOf } from "./opcodes.ts";
import { littleEndian, readerOf } from "./reader.ts";

export interface Operation {
  readonly code: number;
  /** What it pushes, if that follows it. */
  readonly data?: Uint8Array;
}

export type Template =
  | { readonly type: "p2pk" | "multisig"; readonly required: number; readonly keys: Uint8Array[] }
  | { readonly type: keyof typeof HASH_PATTERNS; readonly hash: Uint8Array }
  | { readonly type: "nulldata" | "witness-unknown" | "nonstandard" };

/** A Taproot output holds a key where the others hold a hash. */
const HASH_PATTERNS = {
  p2pkh: /^76a914(.{40})88ac$/,
  p2sh: /^a914(.{40})87$/,
  p2wpkh: /^0014(.{40})$/,
  p2wsh: /^0020(.{64})$/,
  p2tr: /^5120(.{64})$/,
};
const PAY_TO_KEY = /^(210[23].{64}|410[467].{128})ac$/;
const PUBLIC_KEY = /^(0[23].{64}|0[467].{128})$/;
/** A longer one, outside Taproot, can never be run. */
const MAX_SCRIPT_BYTES = 10_000;
export const WITNESS_PROGRAM_BYTES = { least: 2, most: 40 };

export const script: Format = {
  recognises: (input) =>
    input.bytes().length <= MAX_SCRIPT_BYTES &&
    !["nonstandard", "nulldata", "witness-unknown"].includes(templateOf(input.bytes()).type),
  decode(input, options) {
    const reader = readerOf(input);
    while (reader.remaining > 0) {
      const { offset } = reader;
      reader.admit(1, "operations");
      const { code, data } = readOperation(reader);
      reader.note(nameOfOpcode(code), offset, { value: data?.toHex() });
    }
    const facts = describeLock(input.bytes(), chosenNetwork(options));
    return { fields: [...reader.fields, ...facts], checks: [] };
  },
};

/** Gives undefined if a push runs past the end, which a transaction is free to hold. */
export function operationsOf(script: Uint8Array): Operation[] | undefined {
  const cursor = new Cursor(script);
  const operations: Operation[] = [];
  try {
    while (cursor.remaining > 0) operations.push(readOperation(cursor));
    return operations;
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
}

export function disassemble(script: Uint8Array): string {
  if (script.length > MAX_SCRIPT_BYTES) return "too long to be run";
  const word = ({ code, data }: Operation): string => data?.toHex() || nameOfOpcode(code);
  return operationsOf(script)?.map(word).join(" ") ?? "a push runs past the end";
}

export function templateOf(script: Uint8Array): Template {
  if (script[0] === Opcode.return) {
    const pushesOnly = operationsOf(script.subarray(1))?.every(({ code }) =>
      code <= Opcode.sixteen
    );
    return { type: pushesOnly ? "nulldata" : "nonstandard" };
  }
  if (script.length > MAX_SCRIPT_BYTES) return { type: "nonstandard" };
  const hex = script.toHex();
  for (const [type, pattern] of Object.entries(HASH_PATTERNS)) {
    const [, hash] = pattern.exec(hex) ?? [];
    if (hash) return { type: type as keyof typeof HASH_PATTERNS, hash: Uint8Array.fromHex(hash) };
  }
  if (PAY_TO_KEY.test(hex)) return { type: "p2pk", required: 1, keys: [script.subarray(1, -1)] };
  if (isLaterWitnessProgram(script)) return { type: "witness-unknown" };
  return multisigOf(script) ?? { type: "nonstandard" };
}

/** The type of an output's script, and whom it pays. */
export function describeLock(script: Uint8Array, network: Network): Field[] {
  const template = templateOf(script);
  const meaning = template.type === "multisig"
    ? `${template.required} of ${template.keys.length}`
    : undefined;
  const type = { name: "type", value: template.type, meaning };
  const address = addressOf(script, network);
  return address ? [type, { name: "address", value: address }] : [type];
}

function readOperation(cursor: Cursor): Operation {
  const [code] = cursor.take("an opcode", 1);
  if (code > Opcode.pushData4) return { code };
  const name = nameOfOpcode(code);
  const length = code < Opcode.pushData1
    ? code
    : Number(littleEndian(cursor.take(`the length of ${name}`, lengthBytesOf(code))));
  return { code, data: cursor.take(name, length) };
}

function isLaterWitnessProgram(script: Uint8Array): boolean {
  const [version, length] = script;
  const { least, most } = WITNESS_PROGRAM_BYTES;
  const fits = length === script.length - 2 && length >= least && length <= most;
  return fits && smallNumberOf(version) !== undefined;
}

function multisigOf(script: Uint8Array): Template | undefined {
  const operations = script.at(-1) === Opcode.checkMultisig && operationsOf(script) || [];
  if (operations.at(-1)?.code !== Opcode.checkMultisig) return undefined;
  const required = smallNumberOf(operations[0].code);
  const keys = operations.slice(1, -2).map(({ data }) => data ?? new Uint8Array());
  const counted = smallNumberOf(operations.at(-2)?.code) === keys.length;
  if (!required || required > keys.length || !counted) return undefined;
  if (!keys.every((key) => PUBLIC_KEY.test(key.toHex()))) return undefined;
  return { type: "multisig", required, keys };
}
