import assert from "node:assert/strict";
import { scratch, solderlessJson } from "../../support/cli.ts";
import { KEYS, set } from "../sdc/support.ts";
import { runInGuest } from "../support/guest.ts";

const SERIAL = "00112233445566778899AABB";
const SETTINGS = { sdc: { ...KEYS, tin: 100600570 }, quantum: { serial: SERIAL } };
const SCRIPT = `INTKEY=${KEYS.intkey} SHAKEY=${KEYS.shakey}; . "$ROOT/tests/system/usb/gadget.sh"`;

const countSignatures = (log) => log.match(/^1A92:2013 .*Quantum\nverified$/gm)?.length;

Deno.test("Linux uses devices through uhid and its own gadget port", async (test) => {
  using folder = scratch();
  for (const [device, settings] of Object.entries(SETTINGS)) {
    await solderlessJson("create", device, folder.file(`${device}.image`), ...set(settings));
  }
  const { code, output } = await runInGuest(SCRIPT, {
    modules: ["uhid", "dummy_hcd", "libcomposite", "cdc-acm", "usbhid", "hid-generic"],
    folder: folder.path,
    seconds: 900,
  });
  assert.equal(code, 0, output);

  const read = (name) => Deno.readTextFileSync(folder.file(name));
  function logOf(part) {
    const log = read(`${part}.log`);
    assert.ok(folder.list().includes(`${part}.ok`), log + read(`${part}.device`));
    return log;
  }

  for (const part of ["uhid", "gadget"]) {
    await test.step(`hidapi signs through ${part}, before and after a power cut`, () => {
      const log = logOf(part);
      assert.equal(countSignatures(log), 2, log);
    });
  }

  await test.step("the SDC is a ttyACM on which pyserial signs receipts", () => {
    const counters = logOf("serial").match(/\d+,\d+,[A-Z]{2}/g);
    assert.deepEqual(counters, ["1,1,NS", "2,2,NS", "3,3,NR", "1,4,CR"]);
  });

  await test.step("a live run keeps its port, and a killed run's gadget is removed", () => {
    assert.match(logOf("killed"), /dummy_udc\.0 is in use by solderless-\d+/);
  });

  await test.step("--via usb: reaches the QUANTUM, then gives it back to the kernel", () => {
    const log = logOf("via");
    assert.equal(JSON.parse(read("status.json")).Serial, SERIAL);
    assert.equal(countSignatures(log), 1, log);
  });
});
