import assert from "node:assert/strict";
import { Pin } from "../../../firmware/card/pin.ts";
import { triesLeftStatus } from "../../../firmware/card/status.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { StorageError } from "../../../firmware/errors.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { boardOf, cardOf, readerOf } from "../../bus/iso7816/rig.ts";

const PIN = new Pin("pin");
const [RIGHT, WRONG, PROTECTED] = ["00 20 00 80 02 12 34", "00 20 00 80 02 12 35", "00 2A 00 00"];

function guardedApplet({ storage }) {
  let verified = false;
  return {
    instructions: {},
    process(command) {
      if (command.ins !== 0x20) return verified ? 0x9000 : 0x6982;
      verified = PIN.check(storage, command.data());
      return verified ? 0x9000 : triesLeftStatus(PIN.triesLeft(storage));
    },
  };
}

function guardedCard(settings = {}) {
  const medium = new MemoryMedium();
  const manufacture = (_, { storage }) => PIN.set(storage, hex("12 34"), 3);
  const device = cardOf((hardware) => [guardedApplet(hardware)], { manufacture });
  const board = boardOf(settings, device, medium);
  return { board, medium, ...readerOf(board) };
}

Deno.test("the right PIN restores the tries, unless it is blocked", () => {
  const { send, board } = guardedCard();
  const guesses = [WRONG, RIGHT, "00 20 00 80 01 12", "00 20 00 80 03 12 34 00", WRONG, RIGHT];
  assert.deepEqual(guesses.map(send), ["63C2", "9000", "63C2", "63C1", "63C0", "63C0"]);
  PIN.unblock(board.storage);
  assert.equal(send(RIGHT), "9000");
});

Deno.test("a reset clears rights and keeps the counter", () => {
  for (const kind of ["warm", "cold"]) {
    const { send, reset } = guardedCard();
    assert.deepEqual([RIGHT, PROTECTED].map(send), ["9000", "9000"]);
    reset(kind);
    assert.deepEqual([PROTECTED, WRONG].map(send), ["6982", "63C2"]);
    reset(kind);
    assert.equal(send(WRONG), "63C1");
  }
});

Deno.test("a failing medium answers right and wrong alike, and grants nothing", () => {
  for (const method of ["apply", "read"]) {
    for (const settings of [{}, { "work-time": "1000" }]) {
      const { send, medium } = guardedCard(settings);
      medium[method] = () => {
        throw new StorageError("unwritable", "full");
      };
      assert.deepEqual([WRONG, RIGHT, PROTECTED].map(send), ["6581", "6581", "6982"]);
      delete medium[method];
      assert.equal(send(WRONG), "63C2");
    }
  }
});

Deno.test("power cut as the answer leaves: the try is spent already", () => {
  const { send, reset, board, medium } = guardedCard();
  for (const left of [2, 1, 0]) {
    board.wire.interference = (direction) => direction === "in" || (board.powerOff(), false);
    assert.equal(send(WRONG), "gone");
    assert.equal(PIN.triesLeft(medium), left);
    board.wire.interference = undefined;
    board.powerOn();
    reset();
  }
  assert.equal(send(RIGHT), "63C0");
});
