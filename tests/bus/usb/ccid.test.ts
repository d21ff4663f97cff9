import assert from "node:assert/strict";
import { Slot } from "../../../bus/iso7816/slot.ts";
import { CcidReader } from "../../../bus/usb/ccid.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { ATR, boardOf, show } from "../iso7816/rig.ts";

const POWER_ON = "62 00000000 00 01 000000";
const STATUS = "65 00000000 00 02 000000";
const CASE_1 = "6F 08000000 00 03 000000 00 00 04 80 F1 00 00 75";

function ccidOf(settings) {
  const board = boardOf(settings);
  board.powerOn();
  const replies = [];
  const replied = (message) => replies.push(show(message.toBytes()));
  const reader = new CcidReader(board.observers, new Slot(board), { replied });
  const heard = (expected) => assert.equal(replies.splice(0).join(" "), show(hex(expected)));
  function expect(message, expected) {
    reader.command(hex(message), hex(message).length);
    heard(expected);
  }
  const activate = () => expect(POWER_ON, `80 18000000 00 01 000000 ${ATR}`);
  return { board, heard, expect, activate };
}

Deno.test("ccid: libccid's way from an idle slot to an APDU", () => {
  const { expect, activate } = ccidOf();
  expect(STATUS, "81 00000000 00 02 010000");
  activate();
  expect("6F 04000000 00 04 000000 FF1118F6", "80 04000000 00 04 000000 FF1118F6");
  expect("61 07000000 00 05 010000 1810004500FE00", "82 07000000 00 05 000001 1810004500FE00");
  expect("6F 05000000 00 06 000000 00C101FE3E", "80 05000000 00 06 000000 00E101FE1E");
  expect(CASE_1, "80 06000000 00 03 000000 00 00 02 90 00 92");
  expect("63 00000000 00 07 000000", "81 00000000 00 07 010000");
});

Deno.test("ccid: every bad message gets its error", () => {
  const { expect } = ccidOf();
  expect(CASE_1, "80 00000000 00 03 41FE00");
  expect("65 00000000 01 02 000000", "81 00000000 01 02 420500");
  expect("6F 00000100 00 02 000000", "80 00000000 00 02 410100");
  expect("61 05000000 00 02 000000 1100000A00", "82 00000000 00 02 410700");
  expect("71 00000000 00 02 000000", "81 00000000 00 02 410000");
});

Deno.test("ccid: a slot that waits is busy, and a lost block is a parity error", () => {
  const { board, expect, heard, activate } = ccidOf();
  activate();
  board.wire.interference = () => false;
  expect(CASE_1, "");
  expect(STATUS, "81 00000000 00 02 40E000");
  board.clock.advance(1500);
  heard("80 00000000 00 03 40FD00");
});

Deno.test("ccid: a card that leaves and comes back is absent for one poll", () => {
  const { board, expect, heard, activate } = ccidOf({ "work-time": "100" });
  activate();
  expect(CASE_1, "");
  board.powerOff();
  heard("80 00000000 00 03 42FE00");
  board.powerOn();
  expect(STATUS, "81 00000000 00 02 020000");
  expect(STATUS, "81 00000000 00 02 010000");
});
