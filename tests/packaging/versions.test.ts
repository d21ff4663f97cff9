import assert from "node:assert/strict";
import { ROOT } from "../support/cli.ts";

Deno.test("the package is built by, and runs on, the Deno that the Makefile pins", () => {
  const [, pinned] = /^DENO_VERSION := (\S+)$/m.exec(Deno.readTextFileSync(`${ROOT}Makefile`));
  const manifest = JSON.parse(Deno.readTextFileSync(`${ROOT}package.json`));
  assert.equal(manifest.optionalDependencies.deno, pinned);
  assert.equal(/deno@(\S+)/.exec(manifest.scripts.prepare)[1], pinned);
});
