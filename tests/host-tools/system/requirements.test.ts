import assert from "node:assert/strict";
import { dirname } from "node:path";
import { Failure } from "../../../firmware/errors.ts";
import { Machine } from "../../../host-tools/system/machine.ts";
import { diagnose, KINDS, requireFor } from "../../../host-tools/system/requirements.ts";
import { scratch, solderless, solderlessJson } from "../../support/cli.ts";

const EQUIPPED = [
  "/dev/pts/ptmx",
  "/dev/ttyUSB0",
  "/dev/uhid",
  "/dev/bus/usb/001/002",
  "/usr/sbin/pcscd",
  "/opt/bin/usbip",
  "/opt/bin/btattach",
  "/sys/module/hci_uart",
  "/usr/lib/pcsc/drivers/serial/libifdvpcd.so",
  "/usr/lib/pcsc/drivers/serial/libccidtwin.so",
  "/sys/devices/platform/vhci_hcd.0",
  "/sys/kernel/config/usb_gadget",
  "/sys/class/udc/dummy_udc.0",
];

function fake(root, files, system = "linux") {
  for (const file of files) {
    Deno.mkdirSync(dirname(root.path + file), { recursive: true });
    Deno.writeTextFileSync(root.path + file, "");
  }
  return new Machine(root.path, system, "/opt/bin");
}

const kindsThatAre = (status, machine) =>
  KINDS.filter((kind) => diagnose(kind, machine).status === status);

Deno.test("an equipped machine is ready for everything", () => {
  using root = scratch();
  assert.deepEqual(kindsThatAre("ready", fake(root, EQUIPPED)), KINDS);
});

Deno.test("a bare machine is told the commands, and only its own needs stop a start", () => {
  using root = scratch();
  const machine = fake(root, []);
  assert.deepEqual(kindsThatAre("incomplete", machine), ["vpcd", "usbip", "hci"]);
  assert.deepEqual(
    diagnose("usbip", machine).missing.map(({ command }) => command),
    ["sudo apt-get install usbip", "sudo modprobe vhci-hcd"],
  );
  requireFor("usbip", machine);
  assert.throws(() => requireFor("gadget", machine), Failure);
  assert.throws(() => requireFor("uhid", machine), {
    message: "uhid needs the kernel module uhid; run: sudo modprobe uhid",
  });
  assert.deepEqual(root.list(), []);
});

Deno.test("missing permissions are named", () => {
  using root = scratch();
  const machine = Object.assign(fake(root, EQUIPPED), { mayWrite: () => false });
  assert.deepEqual(kindsThatAre("unavailable", machine), ["uhid", "gadget"]);
  assert.deepEqual(kindsThatAre("incomplete", machine), ["serial", "via-usb"]);
  assert.throws(() => requireFor("uhid", machine), /write access to \/dev\/uhid; run: sudo chown/);
});

Deno.test("another system is told that uhid and gadget need Linux, and no more", () => {
  using root = scratch();
  const machine = fake(root, [], "darwin");
  assert.throws(() => requireFor("uhid", machine), { message: "uhid needs Linux" });
  assert.equal(diagnose("gadget", machine).missing.length, 1);
});

Deno.test("doctor reports on every kind, or on those named", async () => {
  const { attachments } = await solderlessJson("doctor");
  assert.deepEqual(attachments.map(({ kind }) => kind), KINDS);
  assert.equal((await solderless("doctor", "TCP")).stdout, "tcp: ready\n");
  assert.equal((await solderless("doctor", "uhdi")).code, 2);
});
