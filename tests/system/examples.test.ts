import assert from "node:assert/strict";
import { CLI, execute, ROOT, scratch } from "../support/cli.ts";
import { Pcsc, PYTHON } from "./support/pcscd.ts";

const EXAMPLES = `${ROOT}examples`;

Deno.test("the Python test passes through run", async () => {
  const args = ["run", "esdc", "--quiet", "--", PYTHON, `${EXAMPLES}/python/test_esdc.py`];
  const { code, stderr } = await execute(CLI, args);
  assert.equal(code, 0, stderr);
  assert.match(stderr, /^Ran 1 test/m);
});

Deno.test("the till survives a lost reply, and its sale counts once", async () => {
  const till = [PYTHON, `${EXAMPLES}/lost-reply/till.py`];
  const args = ["run", "sdc", "--fault", "drop:direction=out", "--", ...till];
  const { code, stdout, stderr } = await execute(CLI, args);
  assert.equal(code, 0, stdout + stderr);
  assert.match(stdout, /till: no reply.*till: receipts counted: 1$/ms);
});

Deno.test("OpenSC signs a file, and OpenSSL accepts the signature", async () => {
  using folder = scratch();
  await using pcsc = await Pcsc.open();
  const reader = pcsc.addReader("vpcd");
  await pcsc.startDaemon();
  await pcsc.waitFor(reader, "absent");
  Deno.writeTextFileSync(folder.file("letter"), "Signed on a card that is not there.\n");
  // OpenSC caches a card's files under the home folder.
  const home = ["env", `HOME=${folder.path}`, `XDG_CACHE_HOME=${folder.path}`];
  const sign = ["sh", `${EXAMPLES}/opensc/sign.sh`, folder.file("letter")];
  const args = ["run", "piv", "--quiet", "--", ...home, ...sign];
  assert.match(await pcsc.output(CLI, args), /^Verified OK$/m);
});
