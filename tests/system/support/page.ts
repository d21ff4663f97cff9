import assert from "node:assert/strict";
import { dirname } from "node:path";
import { CLI, execute, ROOT } from "../../support/cli.ts";

/** The shell examples of a page in docs/, as printed. */
export function examplesIn(page) {
  const text = Deno.readTextFileSync(`${ROOT}docs/${page}`);
  return [...text.matchAll(/^```sh\n(.*?)^```/gms)].map(([, script]) => script);
}

/** Runs a script that must succeed, with `solderless` on its path, and gives what it printed. */
export async function shell(script, cwd) {
  const env = { PATH: `${dirname(CLI)}:${Deno.env.get("PATH")}` };
  const { code, stdout, stderr } = await execute("sh", ["-ec", script], { cwd, env });
  assert.equal(code, 0, stderr);
  return stdout;
}
