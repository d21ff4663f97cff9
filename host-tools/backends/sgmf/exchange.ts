/** What the handler of one `bus_id` is given and gives back, and how it reads and refuses. */

import { CODE, type ReturnCode } from "../../../devices/sgmf/protocol/codes.ts";
import type { Content } from "../../../devices/sgmf/protocol/envelope.ts";
import { satisfying, type Shape } from "../../../firmware/codec/shape.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Address } from "../../system/network.ts";
import type { BackendEvent } from "../backend.ts";
import type { Ledger } from "./ledger.ts";
import type { Decisions } from "./policy.ts";
import type { Terminal } from "./terminal.ts";

/** The last second that a fiscal code's four-digit year can hold, in any zone. */
const LAST_SECOND = Date.UTC(9999, 0) / 1000;

/** What the server knows of a request, beside its bytes. */
export interface Occasion {
  readonly now: number;
  /** Where the terminal reached it. */
  readonly server: Address;
}

export interface Exchange extends Occasion {
  readonly ledger: Ledger;
  /** Changes to it are saved, unless the handler throws. */
  readonly terminal: Terminal;
  readonly decisions: Decisions;
  readonly content: Content;
}

export interface Outcome {
  /** It has a `code` and a `desc` only when it is no plain success. */
  readonly answer?: object;
  readonly event?: BackendEvent;
}

/** Thrown to answer with a return code and keep nothing. */
export class Refusal extends Failure {
  constructor(readonly code: ReturnCode, reason: string) {
    super(reason);
  }
}

export const NUMERIC = satisfying("a number", (value) => numberOf(value) !== undefined);
export const WORDS = satisfying("a string", (value) => textOf(value) !== undefined);

export function demand(shape: Shape, content: Content): void {
  const fault = shape(content, "content");
  if (fault !== undefined) throw new Refusal(CODE.invalidData, fault);
}

/** Real clients send numbers as strings. */
export function numberOf(value: unknown): number | undefined {
  if (typeof value === "string" && /^-?\d+(\.\d+)?$/.test(value)) return numberOf(Number(value));
  return Number.isFinite(value) ? value as number : undefined;
}

/** The specification itself has ids as numbers in one place and as strings in another. */
export function textOf(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

export function isBlank(value: unknown): boolean {
  return (value ?? "") === "";
}

export function readSeconds(name: string, value: unknown): number {
  const seconds = numberOf(value) ?? NaN;
  if (Number.isInteger(seconds) && seconds >= 0 && seconds <= LAST_SECOND) return seconds;
  throw new Refusal(CODE.invalidDate, `${name} must be whole seconds since 1970`);
}
