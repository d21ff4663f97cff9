import assert from "node:assert/strict";
import { device } from "../../support/echo-hid.ts";
import { HANDSHAKE, hostOf, SET_CONFIGURATION, show } from "./rig.ts";

const HALT = "02 03 0000 8100 0000";
const ENDPOINT_STATUS = "82 00 0000 8100 0200";
const GET_CONFIGURATION = "80 08 0000 0000 0100";

Deno.test("usb: a host enumerates the device", async () => {
  await using host = await hostOf(device, { configured: false });
  const head = "09 02 2900 01 01 00 80 32";
  const steps = [
    ["80 06 0001 0000 0800", "12 01 0002 000000 40"],
    ["00 05 0200 0000 0000", ""],
    ["80 06 0001 0000 4000", "12 01 0002 000000 40 0912 0200 1003 010203 01"],
    ["80 06 0002 0000 0900", head],
    [
      "80 06 0002 0000 FF00",
      `${head} 09 04 00 00 02 030000 00  09 21 1101 00 01 22 2200
      07 05 81 03 4000 02  07 05 01 03 4000 02`,
    ],
    ["80 06 0003 0000 FF00", "04 03 0904"],
    ["80 06 0203 0904 FF00", "0A 03 C900 6300 6800 6F00"],
    ["80 06 0303 0904 FF00", "06 03 3400 3200"],
    ["80 06 0001 0000 0000", ""],
    ["80 00 0000 0000 0200", "0000"],
    ["82 00 0000 8000 0200", "0000"],
    [GET_CONFIGURATION, "00"],
    [SET_CONFIGURATION, ""],
    [GET_CONFIGURATION, "01"],
    ["81 00 0000 0000 0200", "0000"],
    ["81 0A 0000 0000 0100", "00"],
    ["01 0B 0000 0000 0000", ""],
  ];
  for (const [setup, answer] of steps) assert.equal(host.control(setup), show(answer), setup);
  assert.deepEqual(host.notes, []);
});

const STALLS = {
  "the device qualifier": "80 06 0006 0000 0A00",
  "a second configuration's descriptor": "80 06 0102 0000 0900",
  "a fourth string": "80 06 0403 0904 FF00",
  "a second configuration": "00 09 0200 0000 0000",
  "a second interface": "81 00 0000 0100 0200",
  "an alternate setting": "01 0B 0100 0000 0000",
  "a missing endpoint's status": "82 00 0000 8500 0200",
  "an unknown endpoint feature": "02 03 0100 8100 0000",
  "a vendor's request": "C0 01 0000 0000 0100",
  "GET_DESCRIPTOR towards the device": "00 06 0001 0000 0000",
  "SET_CONFIGURATION towards the host": "80 09 0000 0000 0000",
};

for (const [name, setup] of Object.entries(STALLS)) {
  Deno.test(`usb: ${name} stalls, and the next request works`, async () => {
    await using host = await hostOf(device);
    assert.equal(host.control(setup), "stall");
    assert.equal(host.control(GET_CONFIGURATION), "01");
  });
}

Deno.test("usb: interfaces and endpoints exist only in the configuration", async () => {
  await using host = await hostOf(device, { configured: false });
  assert.equal(host.write(0x01, HANDSHAKE).outcome, "stall");
  assert.match(host.notes.join(), /endpoint 01 .*SET_CONFIGURATION/);
  for (const setup of ["81 0A 0000 0000 0100", HALT, ENDPOINT_STATUS]) {
    assert.equal(host.control(setup), "stall", setup);
  }
  host.control(SET_CONFIGURATION);
  assert.equal(host.read(0x85, 64).outcome, "stall");
  assert.match(host.notes.at(-1), /no endpoint 85/);
  const waiting = host.read(0x81, 64);
  host.control("00 09 0000 0000 0000");
  assert.equal(waiting.outcome, "stall");
});

Deno.test("usb: a halted endpoint stalls until it, its interface or the device is set", async () => {
  await using host = await hostOf(device);
  for (const clear of ["02 01 0000 8100 0000", "01 0B 0000 0000 0000", SET_CONFIGURATION]) {
    const waiting = host.read(0x81, 64);
    host.control(HALT);
    assert.deepEqual([waiting.outcome, host.read(0x81, 64).outcome], ["stall", "stall"]);
    assert.equal(host.control(ENDPOINT_STATUS), "0100");
    host.control(clear);
    assert.equal(host.control(ENDPOINT_STATUS), "0000", clear);
    host.write(0x01, HANDSHAKE);
    assert.match(host.read(0x81, 64).outcome, /^FFFFFFFF86/);
  }
});

Deno.test("usb: transfers complete in order, and a cancelled one takes nothing", async () => {
  await using host = await hostOf(device);
  const reads = [64, 4, 64].map((length) => host.read(0x81, length));
  host.usb.cancel(reads[0]);
  host.write(0x01, HANDSHAKE);
  assert.deepEqual(reads.map(({ outcome }) => outcome.slice(0, 8)), [
    "waiting",
    "FFFFFFFF",
    "86001101",
  ]);
});

Deno.test("usb: setting the configuration drops what was on its way", async () => {
  await using host = await hostOf(device);
  host.write(0x01, HANDSHAKE);
  host.control(SET_CONFIGURATION);
  assert.equal(host.read(0x81, 64).outcome, "waiting");
});
