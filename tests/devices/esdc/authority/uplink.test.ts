import assert from "node:assert/strict";
import { SANDBOX_TAX_GROUP } from "../../../../devices/esdc/configuration.ts";
import { AuditStatus } from "../../../../devices/esdc/authority/protocol.ts";
import { HOUR, MINUTE, SECOND } from "../../../../firmware/codec/calendar.ts";
import { generateRsaKey } from "../../../../firmware/crypto/rsa.ts";
import { Random } from "../../../../firmware/random.ts";
import { ONLINE, openRig, UID } from "./rig.ts";

const numbers = async (rig) => (await rig.operate("invoices")).map((one) => one.totalCounter);

Deno.test("after its PIN, a blank E-SDC is configured, and an audit lifts its limit", async () => {
  await using rig = await openRig({ ...ONLINE, configured: "false", "amount-limit": "100" });
  await rig.advance(HOUR);
  assert.deepEqual(rig.calls, []);
  await rig.pin();
  await rig.advance(SECOND);
  assert.deepEqual(rig.calls.slice(0, 2), ["GET token", "GET commands"]);
  assert.deepEqual((await rig.operate("commands")).map((one) => one.success), Array(4).fill(true));

  rig.line = () => undefined;
  await rig.sell();
  await rig.sell();
  await rig.advance(SECOND);
  assert.deepEqual([await rig.refusal(), (await rig.status()).gsc.at(-1)], [["2210"], "0220"]);
  rig.line = (_path, serve) => serve();
  await rig.advance(MINUTE);
  assert.deepEqual([rig.held(), (await rig.status()).gsc], [[], ["0000", "0210"]]);
  assert.equal((await rig.sell()).totalCounter, 3);
});

Deno.test("status 4 deletes a package, 1 sends it again, and any other only keeps it", async () => {
  await using rig = await openRig(ONLINE);
  await rig.pin();
  const others = [...Object.values(AuditStatus).filter((code) => code !== 1 && code !== 4), 99];
  for (const status of others) {
    rig.options.forcedStatus = status;
    await rig.sell();
    await rig.advance(SECOND);
  }
  rig.powerCycle();
  await rig.pin();
  await rig.advance(2 * MINUTE);
  assert.deepEqual(rig.held().map(({ refusal }) => refusal), others);
  assert.equal(rig.count("POST audit"), others.length);

  rig.options.forcedStatus = AuditStatus.notStored;
  await rig.sell();
  await rig.advance(4 * SECOND);
  assert.equal(rig.count("POST audit"), others.length + 3);
  rig.options.forcedStatus = undefined;
  await rig.advance(MINUTE);
  assert.deepEqual([rig.held().length, await numbers(rig)], [others.length, [others.length + 1]]);
});

Deno.test("an answer with no status, or an HTTP error, leaves a package to be sent again", async () => {
  await using rig = await openRig(ONLINE);
  await rig.pin();
  const answers = ["{}", "<html>", '{"status":"4"}', "[".repeat(1e5)].map((text) =>
    new Response(text)
  );
  answers.push(...[401, 500].map((status) => Response.json({ status: 4 }, { status })));
  rig.line = (path, serve) => path === "audit" && answers.shift() || serve();
  await rig.sell();
  await rig.advance(5 * MINUTE);
  assert.deepEqual([rig.count("POST audit"), rig.count("GET token")], [7, 2]);
  assert.deepEqual([rig.held(), await numbers(rig)], [[], [1]]);
});

Deno.test("a power cut at any exchange loses no invoice, and the audit still ends", async () => {
  await using rig = await openRig({ ...ONLINE, "amount-limit": "100" });
  await rig.pin();
  await rig.advance(SECOND);
  let sold = 0;
  // Two packages, the audit request, the status that brings the proof, and the proof's result.
  for (const reached of [false, true]) {
    for (let cutAt = 1; cutAt <= 5; cutAt++) {
      rig.line = () => undefined;
      for (const _ of [1, 2]) assert.equal((await rig.sell()).totalCounter, ++sold);
      let exchanges = 0;
      rig.line = (_path, serve) => {
        if (++exchanges !== cutAt) return serve();
        if (reached) serve();
        queueMicrotask(() => rig.board.powerOff());
      };
      await rig.advance(10 * SECOND);
      assert.equal(rig.board.powered, false);
      rig.board.powerOn();
      await rig.pin();
      await rig.advance(10 * SECOND);
      assert.deepEqual([rig.held(), Number(rig.facts().card.sum)], [[], 0]);
    }
  }
  assert.deepEqual(await numbers(rig), Array.from({ length: sold }, (_, index) => index + 1));
  assert.deepEqual(await rig.operate("findings"), []);
  assert.ok((await rig.operate("commands")).every(({ success }) => success));
});

Deno.test("a wrong key verifies nothing and moves no card, and the SD card mends it", async () => {
  await using rig = await openRig({ ...ONLINE, "amount-limit": "50" });
  const rightKey = rig.options.key;
  rig.options.key = generateRsaKey(new Random(Uint8Array.of(1)), 2048);
  await rig.pin();
  await rig.sell();
  await rig.advance(SECOND);
  const before = rig.facts().card;
  await rig.operate("directive", { uid: UID, action: "set-limit", limit: "1000" });
  await rig.advance(2 * MINUTE);
  assert.equal((await rig.operate("commands")).at(-1).success, false);
  assert.deepEqual([rig.facts().card, rig.held()[0].refusal], [before, 0]);
  assert.deepEqual([await numbers(rig), await rig.refusal()], [[], ["2210"]]);

  rig.options.key = rightKey;
  await rig.visit();
  await rig.operate("read-sd", { folder: rig.sd });
  await rig.advance(MINUTE);
  assert.deepEqual([await numbers(rig), rig.held().length], [[1], 1]);
  await rig.sell();
});

Deno.test("new rates, a new address and directives reach the till", async () => {
  await using rig = await openRig(ONLINE);
  await rig.pin();
  await rig.advance(SECOND);
  const group = structuredClone({ ...SANDBOX_TAX_GROUP, groupId: 6, validFrom: "2026-01-01" });
  group.taxCategories[5].taxRates[0].rate = 20;
  const url = "https://check.invalid/?vl=";
  await rig.operate("configure", { "tax-rates": JSON.stringify(group), "verification-url": url });
  await rig.operate("directive", { uid: UID, action: "disable" });
  await rig.advance(MINUTE);
  assert.deepEqual(await rig.refusal(), ["2210"]);
  await rig.operate("directive", { uid: UID, action: "enable" });
  await rig.advance(MINUTE);
  const { taxItems, verificationUrl } = await rig.sell();
  assert.deepEqual([taxItems[0].amount, verificationUrl.startsWith(url)], [11.41, true]);

  // Far from its limit, a card is audited once an hour.
  await rig.advance(50 * MINUTE);
  assert.equal(rig.count("POST audit-proof"), 0);
  await rig.advance(10 * MINUTE);
  assert.equal((await rig.operate("cards"))[0].proven, 1);
});
