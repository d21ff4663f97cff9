import { createContext, Script } from "node:vm";
import { messageOf } from "../../firmware/errors.ts";

const slot: { work?: () => void } = createContext({});
const script = new Script("work()");

/**
 * Throws once `work` has run for too long, skipping its `finally` blocks. Deno cannot stop a worker
 * that is in an endless loop, but it can stop a script.
 */
export function withTimeLimit(milliseconds: number, work: () => void): void {
  slot.work = work;
  script.runInContext(slot, { timeout: milliseconds });
}

export function isTimeout(error: unknown): boolean {
  return messageOf(error).includes("Script execution timed out");
}
