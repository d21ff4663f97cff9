import assert from "node:assert/strict";
import { scratch, serve, solderlessJson } from "../../support/cli.ts";
import { KEYS, python, set } from "../sdc/support.ts";
import { examplesIn, shell } from "../support/page.ts";
import { ATTACHMENTS, insertCard } from "../support/pcscd.ts";

async function assertReplays(trace, expectedTruncation, fault) {
  const { identical, truncated } = await solderlessJson("replay", trace);
  assert.deepEqual([identical, truncated], [true, expectedTruncation]);
  assert.match(Deno.readTextFileSync(trace), new RegExp(`"fault":"${fault}`));
}

Deno.test("pyserial's session on a slow line that splits frames replays after kill -9", async () => {
  using folder = scratch();
  const trace = folder.file("trace");
  await using sdc = await serve(
    ...["run", "sdc", "--clock", "2026-03-02T08:00:00Z", ...set({ ...KEYS, tin: 100600570 })],
    ...["--baud", "115200", "--fault", "split:rate=50%", "--seed", "1", "--trace", trace],
  );
  await python("pyserial_till.py", sdc.port("pty").path, "whole", KEYS.intkey, KEYS.shakey);
  await sdc.stop("SIGKILL");
  await assertReplays(trace, true, "split");
});

for (const attachment of ATTACHMENTS) {
  Deno.test(`OpenSC signs through ${attachment} despite a damaged block, and it replays`, async () => {
    using folder = scratch();
    const trace = folder.file("trace");
    const options = ["--fault", "corrupt:nth=12,direction=out", "--seed", "1", "--trace", trace];
    await using pcsc = await insertCard("piv", attachment, ...options);
    const sign = "--login --pin 123456 --sign --id 01 -m SHA256-RSA-PKCS -o signature".split(" ");
    const env = { HOME: folder.path, XDG_CACHE_HOME: folder.path };
    await pcsc.output("pkcs11-tool", sign, { input: "message", cwd: folder.path, env });
    await pcsc.card.stop();
    await assertReplays(trace, false, "corrupt");
  });

  Deno.test(`pcscd sees pull-card through ${attachment}, and the card come back`, async () => {
    using folder = scratch();
    const trace = folder.file("trace");
    const options = ["--fault", "pull-card:nth=20,ms=4000", "--trace", trace];
    await using pcsc = await insertCard("apdu-test", attachment, ...options);
    const input = "80 F1 00 00\n".repeat(20);
    assert.notEqual((await pcsc.execute("scriptor", [], { input })).code, 0);
    await pcsc.waitFor(pcsc.card, "absent");
    await pcsc.waitFor(pcsc.card, "present");
    await pcsc.output("scriptor", [], { input });
    await pcsc.card.stop();
    await assertReplays(trace, false, "pull-card");
  });
}

for (const page of ["traces.md", "faults.md"]) {
  Deno.test(`the commands in ${page} run as printed`, async () => {
    using folder = scratch();
    assert.match(await shell(examplesIn(page).join(""), folder.path), /come out as recorded/);
  });
}
