import assert from "node:assert/strict";
import { ROOT } from "../../support/cli.ts";
import { ATTACHMENTS, insertCard, PYTHON } from "../support/pcscd.ts";

for (const attachment of ATTACHMENTS) {
  Deno.test(`pyscard takes KaChing payments through ${attachment}`, async () => {
    const settings = ["--set", "coins=1000,1000,1000,1000,1000"];
    await using pcsc = await insertCard("kaching", attachment, ...settings);
    const { script } = pcsc.card.ready.devices[0].info;
    const args = ["-B", `${ROOT}tests/system/kaching/pyscard_terminal.py`, pcsc.card.reader];
    const output = await pcsc.output(PYTHON, [...args, script]);
    assert.equal(output.trim(), "verified 4 inputs\nverified 2 inputs");
  });
}
