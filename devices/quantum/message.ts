/** The transaction layer: JSON objects, one byte to a character. */

import type { Decoded } from "../../bus/device.ts";
import { MAX_MESSAGE_BYTES } from "../../bus/usb/hid/packet.ts";
import { parseJson } from "../../firmware/codec/json.ts";
import { decodeLatin1, encodeLatin1 } from "../../firmware/codec/text.ts";
import { quote } from "../../firmware/suggest.ts";
import { invalid, Refusal } from "./errors.ts";

export type Message = Readonly<Record<string, unknown>>;

export const MAX_UINT32 = 0xffffffff;
const NAME_CHARACTERS = /^[A-Za-z0-9 \-_,.[\]{}()#@]+$/;

/** A number that keeps its decimal place, as in `1.0`. */
export class Version {
  constructor(readonly value: number) {}

  toJSON(): number {
    return this.value;
  }
}

export function parseMessage(bytes: Uint8Array, length = bytes.length): Message | undefined {
  const value = parseJson(decodeLatin1(bytes, 0, length));
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject ? value as Message : undefined;
}

/** Spaced as the real device does it, unless the spaces would make it too long to send. */
export function encodeMessage(message: Message): Uint8Array {
  const spaced = formatSpaced(message);
  return encodeLatin1(spaced.length <= MAX_MESSAGE_BYTES ? spaced : JSON.stringify(message));
}

/** Whether a reply can be sent, whatever its `CmdId`. */
export function fitsReply(command: string, reply: Message): boolean {
  const longest = encodeMessage({ Command: command, CmdId: MAX_UINT32, ...reply });
  return longest.length <= MAX_MESSAGE_BYTES;
}

function formatSpaced(value: unknown): string {
  if (value instanceof Version) return value.value.toFixed(1);
  if (Array.isArray(value)) return `[${value.map(formatSpaced).join(", ")}]`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).map(([name, item]) => `"${name}": ${formatSpaced(item)}`);
  return `{${members.join(", ")}}`;
}

/** Takes digits in a string too, which is how the vendor's client sends some numbers. */
export function toInteger(value: unknown, minimum: number, maximum: number): number | undefined {
  const number = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof number !== "number" || !Number.isInteger(number)) return undefined;
  return number >= minimum && number <= maximum ? number : undefined;
}

export function readInteger(
  request: Message,
  field: string,
  minimum: number,
  maximum: number,
): number | Refusal {
  return toInteger(request[field], minimum, maximum) ??
    invalid(field, `a whole number from ${minimum} to ${maximum}`);
}

export function toBytes(value: unknown): Uint8Array | undefined {
  const isHex = typeof value === "string" && /^([0-9a-f]{2})+$/i.test(value);
  return isHex ? Uint8Array.fromHex(value) : undefined;
}

/** Refuses the first of the optional `fields` that is not true or false. */
export function checkFlags(request: Message, ...fields: string[]): Refusal | undefined {
  const wrong = fields.find((field) => typeof (request[field] ?? false) !== "boolean");
  return wrong === undefined ? undefined : invalid(wrong, "true or false");
}

export function isName(name: string, maxLength: number): boolean {
  return name.length <= maxLength && name.trim() !== "" && NAME_CHARACTERS.test(name);
}

export function describeName(maxLength: number): string {
  return `1 to ${maxLength} letters, digits, spaces or -_,.[]{}()#@`;
}

/** Names the fields without their values, many of which are keys and passwords. */
export function decodeMessage(_direction: unknown, bytes: Uint8Array): Decoded[] {
  const message = parseMessage(bytes);
  const text = message ? summarise(message) : `${bytes.length} bytes that are not a JSON object`;
  return [{ layer: "quantum", text }];
}

function summarise({ Command: command, CmdId: _id, ...fields }: Message): string {
  if (typeof fields.ErrCode === "number") return `error ${fields.ErrCode} ${word(fields.Error)}`;
  const names = Object.keys(fields).map(word).join(", ");
  return names === "" ? word(command) : `${word(command)} (${names})`;
}

function word(value: unknown): string {
  if (typeof value !== "string") return "?";
  return /^\w{1,30}$/.test(value) ? value : quote(value);
}
