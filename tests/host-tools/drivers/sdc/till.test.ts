import assert from "node:assert/strict";
import { encodeRequest } from "../../../../devices/sdc/frame.ts";
import { device as sdc } from "../../../../devices/sdc/mod.ts";
import { parseItems } from "../../../../host-tools/drivers/sdc/items.ts";
import { Refused, Till } from "../../../../host-tools/drivers/sdc/till.ts";
import { simulate, START_TIME } from "../../../support/simulation.ts";

const TAXPAYER = { tin: "123456789", rates: [0, 1800, 0, 0] };

function sale(number, label = "NS", name = "Tea") {
  const shop = { shop: "Shop", address: "Kigali", mrc: "AAA01000001", payment: "cash" };
  return { ...shop, label, number, time: START_TIME, items: parseItems([{ name, price: 1180 }]) };
}

const counters = ({ stamp }) => `${stamp.typeCounter}/${stamp.totalCounter} ${stamp.label}`;

/** The device's port, with `meddle(frame, deliver)` standing between the till and the device. */
function through(device, meddle) {
  return {
    write: (frame) => meddle(frame, () => device.port.write(frame)),
    read: (timeout) => device.port.read(timeout),
  };
}

async function loseReply(device) {
  while (await device.port.read(100));
}

Deno.test("each kind of receipt is counted, and the till breaks no rule", async () => {
  await using device = await simulate(sdc);
  const till = new Till(device.port);
  const printed = [];
  for (const [index, label] of ["NS", "CS", "NR", "CR", "TS", "TR", "PS"].entries()) {
    printed.push(counters(await till.sell(sale(index + 1, label, "Café ☕"))));
  }
  assert.equal(printed.join(), "1/1 NS,1/2 CS,2/3 NR,2/4 CR,1/5 TS,2/6 TR,1/7 PS");
  assert.deepEqual(device.notes, []);
});

Deno.test("the till takes its TIN and rates from the device", async () => {
  await using device = await simulate(sdc, { tin: "100600570", vr2: "10.00" });
  const { data } = await new Till(device.port).sell(sale(1));
  assert.deepEqual([data.tin, data.taxes], ["100600570", [0, 10727, 0, 0]]);
});

Deno.test("a new till's sale is signed whatever SEQ the device saw last", async () => {
  await using device = await simulate(sdc);
  for (const [index, sequence] of [0x20, 0x21, 0x22, 0x7f].entries()) {
    await device.port.write(encodeRequest({ sequence, command: 0xc6, data: "" }));
    await loseReply(device);
    const { stamp } = await new Till(device.port, TAXPAYER).sell(sale(index + 1));
    assert.equal(stamp.totalCounter, index + 1);
  }
});

Deno.test("the till waits through SYNs for a slow device", async () => {
  await using device = await simulate(sdc, { "work-time": "5000" });
  let registrations = 0;
  const port = through(device, (frame, deliver) => {
    if (frame[3] === 0xc6) registrations++;
    return deliver();
  });
  assert.equal(counters(await new Till(port).sell(sale(1))), "1/1 NS");
  assert.equal(registrations, 1);
});

Deno.test("a sale is signed once though every first reply is lost", async () => {
  await using device = await simulate(sdc);
  let frames = 0;
  const till = new Till(through(device, async (_, deliver) => {
    await deliver();
    if (frames++ % 2 === 0) await loseReply(device);
  }));
  assert.equal(counters(await till.sell(sale(1))), "1/1 NS");
  assert.equal(counters(await till.sell(sale(2))), "2/2 NS");
});

Deno.test("a power cut at any frame of a sale neither loses nor doubles it", async () => {
  for (const delivered of [false, true]) {
    for (const cutAt of [1, 2, 3, 4, 10, 30]) {
      await using device = await simulate(sdc);
      await new Till(device.port).sell(sale(1));
      let frames = 0;
      const port = through(device, async (_, deliver) => {
        if (++frames !== cutAt) return await deliver();
        if (delivered) await deliver().then(() => loseReply(device));
        device.board.powerOff();
      });
      const till = new Till(port, TAXPAYER);
      await assert.rejects(till.sell(sale(2)), /disconnected/);
      device.board.powerOn();
      assert.equal(counters(await till.resume(sale(2))), "2/2 NS", `cut at frame ${cutAt}`);
      assert.equal(counters(await till.sell(sale(3))), "3/3 NS");
    }
  }
});

Deno.test("a signed receipt is printed even if the journal refuses its text", async () => {
  await using device = await simulate(sdc);
  const till = new Till(device.port);
  const items = Array(600).fill(sale(1).items[0]);
  assert.equal(counters(await till.sell({ ...sale(1), items })), "1/1 NS");
  assert.match(till.warning, /"journal line" with error 11/);
});

Deno.test("a device with no receipts yet can resume", async () => {
  await using device = await simulate(sdc);
  assert.equal(counters(await new Till(device.port).resume(sale(1))), "1/1 NS");
});

Deno.test("a filling memory is a warning, and then a refusal", async () => {
  await using device = await simulate(sdc, { capacity: "1" });
  const till = new Till(device.port);
  await till.sell(sale(1));
  assert.match(till.warning, /over 95%/);
  await assert.rejects(
    till.sell(sale(2)),
    (error) => error instanceof Refused && error.code === 11,
  );
});
