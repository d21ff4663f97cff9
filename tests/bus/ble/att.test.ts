import assert from "node:assert/strict";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { connected, counting, subscribed, uint16 } from "./rig.ts";

const uart = (number) => `9ECADC240EE5A9E093F3A3B5 0${number}00406E`;

Deno.test("services are found as a group, and by their UUID", async () => {
  await using rig = await connected();
  rig.expect("10 0100 FFFF 0028", "11 06 0100 0500 0018");
  rig.expect("10 0600 FFFF 0028", `11 14 0600 0B00 ${uart(1)}`);
  rig.expect("10 0C00 FFFF 0028", "01 10 0C00 0A");
  rig.expect("10 0100 FFFF 0128", "01 10 0100 0A");
  rig.expect("10 0100 FFFF FB349B5F8000008000100000 00280000", "11 06 0100 0500 0018");
  rig.expect(`06 0100 FFFF 0028 ${uart(1)}`, "07 0600 0B00");
  rig.expect("06 0100 FFFF 0028 0F18", "01 06 0100 0A");
});

Deno.test("characteristics and descriptors are found, as many as fit the MTU", async () => {
  await using rig = await connected();
  rig.expect("08 0100 FFFF 0228", "01 08 0100 0A");
  rig.expect("08 0100 FFFF 0328", "09 07 0200 02 0300 002A 0400 02 0500 012A");
  rig.expect("08 0600 0B00 0328", `09 15 0700 0C 0800 ${uart(2)}`);
  rig.expect("04 0100 FFFF", "05 01 0100 0028 0200 0328 0300 002A 0400 0328 0500 012A");
  rig.expect("04 0A00 0B00", `05 02 0A00 ${uart(3)}`);
  rig.expect("04 0B00 0B00", "05 01 0B00 0229");
  rig.expect("02 4000", "03 0502");
  rig.expect("08 0600 0B00 0328", `09 15 0700 0C 0800 ${uart(2)} 0900 10 0A00 ${uart(3)}`);
});

Deno.test("the name is read by handle, by type and from an offset", async () => {
  await using rig = await connected();
  rig.expect("0A 0300", "0B 4563686F");
  rig.expect("08 0100 FFFF 002A", "09 06 0300 4563686F");
  rig.expect("0C 0300 0200", "0D 686F");
  rig.expect("0C 0300 0400", "0D");
});

for (
  const [title, request, error] of [
    ["handle 0", "0A 0000", "0A 0000 01"],
    ["a handle past the table", "12 0C00 00", "12 0C00 01"],
    ["a range that runs backwards", "04 0500 0100", "04 0500 01"],
    ["a read of the pipe", "0A 0800", "0A 0800 02"],
    ["a read of the pipe by type", `08 0100 FFFF ${uart(2)}`, "08 0800 02"],
    ["a write to the name", "12 0300 00", "12 0300 03"],
    ["a long write to the name", "16 0300 0000 00", "16 0300 03"],
    ["an offset past the end", "0C 0300 0500", "0C 0300 07"],
    ["a subscription of one byte", "12 0B00 01", "12 0B00 0D"],
    ["a group that is none", "10 0100 FFFF 0328", "10 0100 10"],
    ["half a handle", "0A 03", "0A 0000 04"],
    ["a UUID of three bytes", "08 0100 FFFF 032800", "08 0100 04"],
    ["an MTU of three bytes", "02 170000", "02 0000 04"],
    ["an unknown way to execute", "18 02", "18 0000 04"],
    ["Read Multiple", "0E 0300 0500", "0E 0000 06"],
    ["an even opcode that is reserved", "3E 0300", "3E 0000 06"],
    ["an odd opcode that is reserved", "3F 0300", "3F 0000 06"],
  ]
) {
  Deno.test(`an error answers ${title}`, async () => {
    await using rig = await connected();
    rig.expect(request, `01 ${error}`);
  });
}

Deno.test("what may not be answered gets a note instead", async () => {
  await using rig = await subscribed();
  for (const pdu of ["", "52 0300 00", "52 08", "D2 0800 00", "7F", "0B 00", "01 0A 0100 01"]) {
    rig.expect(pdu);
    assert.equal(rig.notes.splice(0).length, 1, pdu);
  }
});

Deno.test("at every MTU the fullest write is notified whole, and one byte more fails", async () => {
  await using rig = await subscribed();
  for (let mtu = 23; mtu <= 517; mtu++) {
    const value = formatHex(counting(Math.min(mtu - 3, 512)));
    rig.expect(`02 ${uint16(mtu)}`, "03 0502");
    rig.expect(`12 0800 ${value}`, "13", `1B 0A00 ${value}`);
    rig.expect(`12 0800 ${value} 00`, `01 12 0800 ${mtu > 515 ? "0D" : "04"}`);
  }
});

Deno.test("an MTU out of range is brought into it", async () => {
  for (const [asked, size] of [[0, 20], [22, 20], [0xffff, 512]]) {
    await using rig = await subscribed(asked);
    assert.equal(rig.board.firmware.peripheral.notificationSize, size);
  }
});

function prepare(rig, value) {
  for (let at = 0; at < value.length; at += 18) {
    const part = `0800 ${uint16(at)} ${formatHex(value.subarray(at, at + 18))}`;
    rig.expect(`16 ${part}`, `17 ${part}`);
  }
}

Deno.test("a long write arrives once, whole, and comes back in pieces of the MTU", async () => {
  await using rig = await subscribed();
  prepare(rig, counting(512));
  const [response, ...notifications] = rig.att("18 01");
  assert.deepEqual([response, notifications.length], ["19", 26]);
  assert.equal(notifications.map((pdu) => pdu.slice(6)).join(""), formatHex(counting(512)));
  rig.expect("18 01", "19");
});

Deno.test("a long write that is cancelled, too long or has a gap writes nothing", async () => {
  await using rig = await subscribed();
  prepare(rig, counting(30));
  rig.expect("18 00", "19");
  prepare(rig, counting(513));
  rig.expect("18 01", "01 18 0800 0D");
  rig.expect("16 0800 0100 AA", "17 0800 0100 AA");
  rig.expect("18 01", "01 18 0800 07");
  prepare(rig, counting(2));
  rig.expect("18 01", "19", "1B 0A00 0001");
});

Deno.test("notifications wait for a subscription, and keep their order and bounds", async () => {
  await using rig = await connected();
  rig.expect("12 0800 AA", "13");
  rig.expect("52 0800");
  rig.expect("52 0800 BBCC");
  rig.expect("12 0B00 0100", "13", "1B 0A00 AA", "1B 0A00", "1B 0A00 BBCC");
  rig.expect("0A 0B00", "0B 0100");
  rig.expect("12 0B00 0000", "13");
  rig.expect("52 0800 DD");
});

Deno.test("a message that there is no room for is refused whole", async () => {
  await using rig = await connected();
  const { peripheral } = rig.board.firmware;
  const accepted = [0x10000, 0xffff, 1].map((length) => peripheral.notify(counting(length)));
  assert.deepEqual(accepted, [false, true, false]);
});
