import { messageOf } from "../../firmware/errors.ts";
import { isTimeout } from "../runtime/time-limit.ts";

export interface Problem {
  readonly kind:
    | "exception"
    | "hang"
    | "illegal transition"
    | "malformed reply"
    | "no answer"
    | "invariant";
  readonly text: string;
}

export const HANG: Problem = { kind: "hang", text: "an input is never done with" };

const QUOTATION = /"[^"]*"|\B'[^']*'/g;
const NUMBER = /-?\b(?:0x\w+|[\da-fA-F]*\d[\da-fA-F]*|[A-F]{2})\b/g;

export function problemOf(thrown: unknown): Problem {
  if (isTimeout(thrown)) return HANG;
  const text = messageOf(thrown);
  return { kind: text.includes("illegal transition") ? "illegal transition" : "exception", text };
}

/** Two problems that differ only in their numbers and quotations are taken for the same bug. */
export function signatureOf({ kind, text }: Problem): string {
  const words = text.replace(QUOTATION, "").replace(NUMBER, "").match(/\S+/g) ?? [];
  return `${kind}: ${words.join(" ")}`;
}
