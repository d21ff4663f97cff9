/** What every chain's signer is given, and the reading and checking that they share. */
import type * as packed from "micro-packed";
import { parseJson } from "../../../firmware/codec/json.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Account, Chain } from "../chains.ts";

export interface Request {
  readonly chain: Chain;
  readonly account: Account;
  readonly data: string;
  /** The destination that the user confirmed. */
  readonly to: string;
}

export type Signer = (request: Request) => Uint8Array | Malformed;
export type JsonObject = Readonly<Record<string, unknown>>;

export function readHex(value: unknown, name = "the data"): Uint8Array | Malformed {
  const digits = typeof value === "string" ? value.replace(/^0x/i, "") : undefined;
  if (digits === undefined || digits.length % 2 !== 0 || /[^0-9a-f]/i.test(digits)) {
    return new Malformed(`${name} is not whole bytes in hex`);
  }
  return Uint8Array.fromHex(digits);
}

export function isJson(data: string): boolean {
  return data.startsWith("{");
}

export function readJson(data: string): JsonObject | Malformed {
  const value = parseJson(data);
  return value === undefined ? new Malformed("the data is not valid JSON") : asObject(value);
}

/** Anything but an object has no fields, so the refusal names the first one that is needed. */
export function asObject(value: unknown): JsonObject {
  return typeof value === "object" && value !== null ? value as JsonObject : {};
}

/** Takes decimal or `0x` text, or a JSON number small enough not to have been rounded. */
export function readNumber(value: unknown, name: string, bits: number): bigint | Malformed {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  const valid = typeof text === "string" && /^(\d{1,78}|0x[0-9a-f]{1,64})$/i.test(text);
  if (valid && BigInt(text) >> BigInt(bits) === 0n) return BigInt(text);
  return new Malformed(`${name} must be a whole number below 2^${bits}, as text from 2^53 on`);
}

/** The values, or the first refusal among them. */
export function allOf<const Values extends readonly unknown[]>(
  values: Values,
): { [Index in keyof Values]: Exclude<Values[Index], Malformed> } | Malformed {
  return (values.find((value) => value instanceof Malformed) ?? values) as never;
}

export function unpack<Value>(
  coder: packed.CoderType<Value>,
  bytes: Uint8Array,
  expected: string,
): Value | Malformed {
  try {
    return coder.decode(bytes);
  } catch (error) {
    return new Malformed(`the data is not ${expected}: ${(error as Error).message}`);
  }
}

/**
 * Refuses a transaction that pays a stranger, or that pays only the account itself when another
 * was confirmed. An empty list passes: the transaction holds no transfer that we can read.
 */
export function checkRecipients(
  recipients: readonly string[],
  { to, account }: Request,
  normalise: (address: string) => string = (address) => address,
): Malformed | undefined {
  const [confirmed, own] = [to, account.address].map(normalise);
  const others = recipients.filter((recipient) => normalise(recipient) !== confirmed);
  const stranger = others.find((recipient) => normalise(recipient) !== own);
  const wrong = stranger ?? (others.length === recipients.length ? others[0] : undefined);
  if (wrong === undefined) return undefined;
  return new Malformed(`the data pays ${wrong}, but the user confirmed ${to}`);
}
