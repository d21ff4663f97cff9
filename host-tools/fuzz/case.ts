import type { Gesture } from "../../bus/user.ts";

/** One thing that the fuzzer does to a target. */
export type Action =
  | { readonly send: Uint8Array }
  /** In milliseconds. */
  | { readonly wait: number }
  | { readonly cycle: "power" }
  | Gesture;

/** A session from a device's first power-on. */
export type Case = readonly Action[];

export function encodeCase(actions: Case): string {
  const lines = actions.map((action) =>
    JSON.stringify("send" in action ? { send: action.send.toHex() } : action)
  );
  return `[\n${lines.join(",\n")}\n]\n`;
}

/** Gives undefined for JSON that is not a case. */
export function decodeCase(json: unknown): Case | undefined {
  const actions = Array.isArray(json) ? json.map(decodeAction) : [undefined];
  return actions.every((action) => action !== undefined) ? actions : undefined;
}

function decodeAction(json: Record<string, unknown> | null): Action | undefined {
  const { send, wait, cycle, button, signal, text } = json ?? {};
  if (typeof send === "string" && /^([0-9a-f]{2})*$/i.test(send)) {
    return { send: Uint8Array.fromHex(send) };
  }
  if (typeof wait === "number" && wait >= 0) return { wait };
  if (typeof button === "string") return { button };
  if (typeof signal === "string" && typeof text === "string") return { signal, text };
  return cycle === "power" ? { cycle } : undefined;
}
