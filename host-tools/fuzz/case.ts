import type { Gesture } from "../../bus/user.ts";

/** One thing that the fuzzer does to a target. */
export type Action =
  | { readonly send: Uint8Array }
  /** In milliseconds. */
  | { readonly wait: number }
  | { readonly cycle: "power" }
  /** The next commit fails, as on a full disk. */
  | { readonly fail: "commit" }
  | Answer
  | Gesture;

/** What the far end of a side connector says instead of the answer that it has under way. */
export interface Answer {
  readonly connector: number;
  readonly answer: Uint8Array;
  /** In milliseconds. */
  readonly after: number;
}

/** A session from a device's first power-on. */
export type Case = readonly Action[];

export function encodeCase(actions: Case): string {
  const lines = actions.map((action) =>
    JSON.stringify(action, (_name, value) => value instanceof Uint8Array ? value.toHex() : value)
  );
  return `[\n${lines.join(",\n")}\n]\n`;
}

/** Gives undefined for JSON that is not a case. */
export function decodeCase(json: unknown): Case | undefined {
  const actions = Array.isArray(json) ? json.map(decodeAction) : [undefined];
  return actions.every((action) => action !== undefined) ? actions : undefined;
}

function decodeAction(json: Record<string, unknown> | null): Action | undefined {
  const { send, wait, cycle, button, signal, text, fail, connector, answer, after } = json ?? {};
  if (isHex(send)) return { send: Uint8Array.fromHex(send) };
  if (isHex(answer) && typeof connector === "number" && typeof after === "number" && after >= 0) {
    return { connector, answer: Uint8Array.fromHex(answer), after };
  }
  if (fail === "commit") return { fail };
  if (typeof wait === "number" && wait >= 0 && Number.isFinite(wait)) return { wait };
  if (typeof button === "string") return { button };
  if (typeof signal === "string" && typeof text === "string") return { signal, text };
  return cycle === "power" ? { cycle } : undefined;
}

function isHex(value: unknown): value is string {
  return typeof value === "string" && /^([0-9a-f]{2})*$/i.test(value);
}
