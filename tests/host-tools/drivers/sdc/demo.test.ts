import assert from "node:assert/strict";
import { execute, ROOT, scratch } from "../../../support/cli.ts";

Deno.test("the demo survives its power cut, verifies each signature and cleans up", async () => {
  using folder = scratch();
  const { code, stdout, stderr } = await execute(
    Deno.execPath(),
    ["run", "-A", "examples/demo.ts"],
    {
      cwd: ROOT,
      env: { TMPDIR: folder.path, NO_COLOR: "1" },
    },
  );
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /1\/1 NS[^]*kill -9 \d+[^]*3\/3 NS[^]*4 receipts, 4 verified/);
  assert.deepEqual(folder.list(), []);
});
