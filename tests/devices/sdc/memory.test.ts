import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { serialize } from "node:v8";
import { DAY, HOUR } from "../../../firmware/codec/calendar.ts";
import { Bench, decrypt, KEYS, receipt } from "./bench.ts";

Deno.test("a device that loses power after every receipt stamps them as one that never does", () => {
  using steady = new Bench();
  using cut = new Bench();
  for (let number = 1; number <= 100; number++) {
    const fields = { label: ["NS", "NR", "CS", "TS"][number % 4] };
    const stamp = steady.sell(number, fields);
    cut.sell(number, fields);
    steady.clock.advance(HOUR / 2);
    cut.powerCycle(HOUR / 2);
    assert.equal(cut.ask(0xc8, `${number}`), stamp.join(","));
  }
});

Deno.test("neither the reads at power-on nor RAM grow with the history", () => {
  using sdc = new Bench();
  const [small, large] = [127, 1280].map((count) => {
    for (let number = 0; number < count; number++) sdc.sell(number);
    sdc.medium.reads = 0;
    sdc.powerCycle();
    return { reads: sdc.medium.reads, ram: serialize(sdc.board.firmware.memory.contents).length };
  });
  assert.deepEqual([small.reads, large.reads], [31, 31]);
  assert.ok(large.ram < small.ram + 64);
});

Deno.test("a day ends at midnight in Rwanda, and a day without receipts has no report", () => {
  using sdc = new Bench();
  const currentZ = () => sdc.ask(0xe7).split(",")[3];
  sdc.sell(1);
  sdc.clock.advance(14 * HOUR - 1);
  assert.equal(sdc.sell(2, { label: "NR" })[4], "02/03/2026 23:59:59");
  assert.equal(currentZ(), "1");
  sdc.clock.advance(1);
  assert.equal(sdc.inspect().counters.zReports, 1);
  sdc.clock.advance(3 * DAY);
  sdc.sell(3);
  sdc.powerCycle(5 * DAY);
  assert.equal(currentZ(), "3");
  sdc.clock.advance(0);
  assert.deepEqual([...sdc.inspect().zReports], [
    { number: 1, date: "2026-03-02", first: 1, last: 2, sales: "118.00", refunds: "118.00" },
    { number: 2, date: "2026-03-06", first: 3, last: 3, sales: "118.00", refunds: "0.00" },
  ]);
});

Deno.test("a clock set back into an earlier day is error 20", () => {
  using sdc = new Bench();
  sdc.sell(1);
  sdc.clock.now -= HOUR;
  sdc.sell(2);
  sdc.clock.now -= DAY;
  assert.deepEqual([sdc.ask(0xc6, receipt(3)), sdc.ask(0x3e)], ["E20", "E20"]);
});

Deno.test("a write that fails is error 13, and leaves no trace in RAM", () => {
  using sdc = new Bench();
  sdc.sell(1);
  sdc.medium.full = true;
  sdc.clock.advance(DAY);
  assert.deepEqual(sdc.take(), new Uint8Array());
  assert.equal(sdc.ask(0xc6, receipt(2)), "E13");
  assert.equal(sdc.ask(0xdd, "vr2,16.00"), "E13");
  assert.equal(sdc.ask(0xee, "Blost"), "E13");
  assert.equal(sdc.ask(0xc8, "2"), "E34");
  sdc.medium.full = false;
  assert.equal(sdc.sell(2)[2], "2");
  const { counters, journal } = sdc.inspect();
  assert.deepEqual([counters.sales, counters.zReports], ["236.00", 1]);
  assert.deepEqual([...journal].map(({ text }) => text), [undefined, undefined]);
});

Deno.test("damaged data is error 12, and nothing is written over it", () => {
  using sdc = new Bench();
  sdc.sell(1);
  sdc.medium.damages = () => true;
  sdc.powerCycle();
  sdc.assertNoted(/record 1 of the receipts is damaged/);
  assert.deepEqual([sdc.ask(0xc6, receipt(2)), sdc.ask(0xe7)], ["E12", "E12"]);
  assert.equal(sdc.ask(0xe5), "SDC999123456");
  sdc.medium.damages = () => false;
  sdc.powerCycle();
  assert.equal(sdc.sell(2)[2], "2");
});

Deno.test("the journal is stored under the encryption key", () => {
  using sdc = new Bench();
  sdc.sell(1);
  const stored = sdc.medium.record("receipts", 0);
  assert.ok(!Buffer.from(stored).includes("ABC01012345"));
  assert.ok(decrypt(KEYS.key, stored).includes("ABC01012345"));
});

Deno.test("inspect reads the journal only as it is listed, and hides secrets unless asked", () => {
  using sdc = new Bench({ apnpass: "hidden" });
  for (let number = 1; number <= 64; number++) sdc.sell(number);
  const facts = sdc.inspect();
  assert.equal(sdc.medium.reads, 0);
  assert.equal([...facts.journal].length, 64);
  assert.doesNotMatch(JSON.stringify(facts), /hidden|111111|222222|333333/);
  assert.deepEqual(sdc.inspect(true).keys, KEYS);
});
