import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import * as library from "../../../host-tools/mod.ts";
import { scratch, solderless, solderlessJson } from "../../support/cli.ts";

const { Failure, simulate } = library;
const clock = new Date("2026-03-01T10:00:00Z");
const FIXED = { seed: 1, clock };
const refusal = (pattern) => (error) => error instanceof Failure && pattern.test(error.message);

Deno.test("the library exports three names", () => {
  assert.deepEqual(Object.keys(library), ["Failure", "run", "simulate"]);
});

Deno.test("a call gives what the command line prints as JSON", async () => {
  for (const [name, operation] of [["sdc", "sell"], ["sam", "counters"]]) {
    await using device = await simulate(name, FIXED);
    const flags = ["--seed=1", `--clock=${clock.toISOString()}`];
    const printed = await solderlessJson("call", name, operation, ...flags);
    assert.deepEqual(await device.call(operation), printed);
  }
});

Deno.test("settings and arguments are ordinary values", async () => {
  await using sdc = await simulate("sdc", { set: { key: new Uint8Array(32), capacity: 9n } });
  const items = [{ name: "Tea", price: 250, quantity: 2, tax: "B" }];
  const { total, number } = await sdc.call("sell", { items, number: 7, shop: undefined });
  assert.deepEqual([total, number], ["500.00", 7]);
});

Deno.test("the clock moves only when somebody waits", async () => {
  await using sdc = await simulate("sdc", FIXED);
  await sdc.advance(86_400_000);
  assert.equal(await sdc.port.read(1000), undefined);
  assert.deepEqual(sdc.time, new Date("2026-03-02T10:00:01Z"));
  for (const time of [-1, NaN, Infinity, "5", undefined]) {
    await assert.rejects(sdc.advance(time), refusal(/milliseconds/));
    await assert.rejects(sdc.port.read(time), refusal(/milliseconds/));
  }
});

Deno.test("a lost reply costs a time-out and no receipt", async () => {
  await using sdc = await simulate("sdc", FIXED);
  sdc.injectFault("drop:direction=out");
  assert.equal((await sdc.call("sell")).totalCounter, 1);
  assert.equal(sdc.time - clock, 1000);
  assert.throws(() => sdc.injectFault("pull-card"), refusal(/needs a card/));
});

Deno.test("calls made together take turns, and closing waits for them", async () => {
  const sdc = await simulate("sdc");
  const sales = Promise.all([1, 2, 3].map((number) => sdc.call("sell", { number })));
  await sdc.close();
  assert.deepEqual((await sales).map((receipt) => receipt.totalCounter), [1, 2, 3]);
});

Deno.test("a closed device refuses, but keeps its notes", async () => {
  const sdc = await simulate("sdc");
  await assert.rejects(sdc.call("counters"), refusal(/error 34/));
  await sdc.close();
  await sdc.close();
  const uses = [() => sdc.call("sell"), () => sdc.port.read(1), () => sdc.snapshot()];
  for (const use of uses) await assert.rejects(use, refusal(/closed/));
  for (const use of [() => sdc.info, () => sdc.press("audit"), () => sdc.setPower(true)]) {
    assert.throws(use, refusal(/closed/));
  }
  assert.match(sdc.notes.join(), /E34/);
});

Deno.test("a person unlocks a wallet, and again after a power cut", async () => {
  await using wallet = await simulate("ble-wallet", { confirm: "manual" });
  const locked = wallet.screen;
  wallet.signal("pin", "1234");
  assert.notDeepEqual(wallet.screen, locked);
  wallet.press("lock");
  assert.deepEqual(wallet.screen, locked);
  assert.throws(() => wallet.press("okay"), refusal(/button/));
  wallet.setPower(false);
  assert.throws(() => wallet.press("ok"), refusal(/no power/));
  wallet.setPower(true);
  assert.deepEqual(wallet.screen, locked);
});

Deno.test("bad options are refused by name", async () => {
  const cases = [
    [{ attach: ["tcp"] }, /option "attach"/],
    [{ confirm: "yes" }, /confirm "yes"/],
    [{ seed: 1.5 }, /seed/],
    [{ clock: new Date("soon") }, /clock/],
    [{ faults: "drop" }, /array/],
    [{ set: { tin: 1 } }, /tin/],
  ];
  for (const [options, pattern] of cases) {
    await assert.rejects(simulate("sdc", options), refusal(pattern));
  }
  await assert.rejects(simulate("sdk"), refusal(/sdc/));
});

Deno.test("an image is free again after `using`, and cannot go back", async () => {
  using folder = scratch();
  await solderless("create", "sdc", folder.file("sdc.img"));
  for (const number of [1, 2]) {
    await using sdc = await simulate(folder.file("sdc.img"));
    assert.equal((await sdc.call("sell", { number })).totalCounter, number);
    await assert.rejects(sdc.snapshot(), refusal(/cannot go back/));
  }
});

Deno.test("a snapshot holds faults and notes, and suits only its own device", async () => {
  await using sdc = await simulate("sdc", FIXED);
  await using other = await simulate("sdc");
  const fresh = await sdc.snapshot();
  await assert.rejects(sdc.call("counters"));
  sdc.injectFault("drop:rate=1");
  const broken = await sdc.snapshot();
  await sdc.restore(fresh);
  assert.deepEqual(sdc.notes, []);
  assert.equal((await sdc.call("sell")).totalCounter, 1);
  await sdc.restore(broken);
  await assert.rejects(sdc.call("sell"), refusal(/disconnected/));
  await assert.rejects(other.restore(fresh), refusal(/not a snapshot of this/));
});

/** One that changes the device, where there is one that needs no arguments. */
const OPERATIONS = {
  "sdc": "sell",
  "vsdc": "sell",
  "apdu-test": "info",
  "piv": "status",
  "pki": "challenge",
  "sam": "counters",
  "bobc": "fund",
  "taxcore-se": "counters",
  "quantum": "status",
  "ble-wallet": "account-id",
  "fdm": "work-in",
  "sgmf": "status",
  "esdc": "status",
  "twins": "hello",
  "kerma": "status",
  "kaching": "template",
};

for (const name of Object.keys(DEVICES)) {
  Deno.test(`${name} does the same again from each snapshot`, async () => {
    const set = name === "piv" ? { algorithm: "p256" } : {};
    await using device = await simulate(name, { ...FIXED, set });
    const live = async () => {
      const result = await device.call(OPERATIONS[name]);
      await device.advance(1000);
      return { result, time: device.time, screen: device.screen, notes: device.notes };
    };
    const moments = [];
    while (moments.length < 2) moments.push([await device.snapshot(), await live()]);
    device.setPower(false);
    for (const [snapshot, sequel] of [moments[1], ...moments]) {
      await device.restore(snapshot);
      assert.deepEqual(await live(), sequel);
      assert.deepEqual(JSON.parse(JSON.stringify(sequel.result)), sequel.result);
    }
  });
}
