import assert from "node:assert/strict";
import { scratch, solderlessJson } from "../../support/cli.ts";
import { KEYS, set } from "../sdc/support.ts";
import { runInGuest } from "../support/guest.ts";

const SETTINGS = { sdc: { ...KEYS, tin: 100600570 }, piv: {}, quantum: {} };
const SCRIPT = `INTKEY=${KEYS.intkey} SHAKEY=${KEYS.shakey}; . "$ROOT/tests/system/usb/usbip.sh"`;

Deno.test("Linux uses devices through USB/IP", async (test) => {
  using folder = scratch();
  for (const [device, settings] of Object.entries(SETTINGS)) {
    await solderlessJson("create", device, folder.file(`${device}.image`), ...set(settings));
  }
  const { code, output } = await runInGuest(SCRIPT, {
    modules: ["vhci-hcd", "cdc-acm", "usbhid", "hid-generic"],
    folder: folder.path,
    seconds: 900,
  });
  assert.equal(code, 0, output);

  function logOf(part) {
    const read = (kind) => Deno.readTextFileSync(folder.file(`${part}.${kind}`));
    assert.ok(folder.list().includes(`${part}.ok`), read("log") + read("device"));
    return read("log");
  }

  await test.step("a serial port is listed, has one host, and signs once attached again", () => {
    const log = logOf("sdc");
    assert.match(log, /1-1: .*\(1209:0001\)/);
    assert.match(log, /Device busy/);
    assert.deepEqual(log.match(/\d+,\d+,[A-Z]{2}/g), ["1,1,NS", "2,2,NS", "3,3,NR", "1,4,CR"]);
  });

  await test.step("libccid drives the PIV card, and OpenSSL verifies its signature", () => {
    assert.match(logOf("piv"), /Verified OK/);
  });

  await test.step("both of hidapi's back ends sign a transaction with the QUANTUM", () => {
    const log = logOf("quantum");
    assert.match(log, /1-1: .*\(1a92:2013\)/);
    assert.equal(log.match(/^1A92:2013 .*Quantum\nverified$/gm)?.length, 2, log);
  });
});
