import assert from "node:assert/strict";
import { ROOT, scratch } from "../../support/cli.ts";
import { examplesIn, shell } from "../support/page.ts";
import { ATTACHMENTS, insertCard, PYTHON } from "../support/pcscd.ts";

for (const attachment of ATTACHMENTS) {
  Deno.test(`pyscard takes a payment that python-bitcoinlib accepts, by ${attachment}`, async () => {
    await using pcsc = await insertCard("bobc", attachment);
    const args = ["-B", `${ROOT}tests/system/bobc/terminal.py`, pcsc.card.reader];
    assert.deepEqual(JSON.parse(await pcsc.output(PYTHON, args)), {
      signed: [true, true],
      forged: [false, false],
      outputs: [["shop", 1_000_000], ["issuer", 9000], ["card", 390_000]],
    });
  });
}

Deno.test("the example on the card's page runs as printed", async () => {
  using folder = scratch();
  const [example] = examplesIn("devices/bobc.md");
  assert.match(await shell(example, folder.path), /back on the card/);
});
