import assert from "node:assert/strict";
import { execute, ROOT, serve } from "../../support/cli.ts";

export const runQuantum = () => serve("run", "quantum", "--attach", "tcp", "--seed", "1");

/** Runs one of this folder's scripts against a running device, and gives the JSON it printed. */
export async function python(script, quantum, ...args) {
  const path = `${ROOT}tests/system/quantum/${script}`;
  const port = `${quantum.port("tcp").port}`;
  const { code, stdout, stderr } = await execute("/usr/bin/python3", ["-B", path, port, ...args]);
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}
