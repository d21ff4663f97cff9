import assert from "node:assert/strict";
import { execute, ROOT } from "../../support/cli.ts";

export const KEYS = { key: "a1".repeat(32), intkey: "b2".repeat(32), shakey: "c3".repeat(32) };

export const set = (settings) =>
  Object.entries(settings).flatMap(([name, value]) => ["--set", `${name}=${value}`]);

/** Runs one of this folder's scripts on Debian's Python, and gives what it printed. */
export async function python(script, ...args) {
  const path = `${ROOT}tests/system/sdc/${script}`;
  const { code, stdout, stderr } = await execute("/usr/bin/python3", ["-B", path, ...args]);
  assert.equal(code, 0, stderr);
  return stdout;
}
