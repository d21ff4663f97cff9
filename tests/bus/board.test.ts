import assert from "node:assert/strict";
import { Board } from "../../bus/board.ts";
import { Clock } from "../../bus/clock.ts";
import { manufacture } from "../../bus/device.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { StorageError } from "../../firmware/errors.ts";
import { MemoryMedium } from "../../firmware/memory-medium.ts";
import { Random } from "../../firmware/random.ts";
import { COUNT, device, WORK_MILLISECONDS } from "../support/tally.ts";

/** A powered board, and all that it has been seen to do since. */
function watchedBoard() {
  const medium = new MemoryMedium();
  const random = new Random(new Uint8Array());
  medium.apply(manufacture(device, {}, random, 0));
  const board = new Board(device, medium, new Clock(0), random);
  board.powerOn();
  const seen = [];
  board.observers.add({
    committed: () => seen.push("commit"),
    panelChanged: ({ screen }) => seen.push(`screen ${screen}`),
    power: (on) => seen.push(on ? "on" : "off"),
    crashed: () => seen.push("crash"),
    storageFailed: () => seen.push("storage failed"),
  });
  board.wire.connect(0, {
    receive: (_connector, bytes, offset) => seen.push(`${bytes[offset]} at ${board.clock.now}`),
  });
  return { board, medium, seen, send: (text) => board.wire.send(0, encodeUtf8(text)) };
}

Deno.test("an event commits once, and only then shows and answers", () => {
  const { seen, send } = watchedBoard();
  send("++");
  assert.deepEqual(seen, ["commit", "screen 2", "1 at 0", "2 at 0"]);
});

Deno.test("an exception rolls its event back, sends nothing and resets the device", () => {
  const { medium, seen, send } = watchedBoard();
  send("+!");
  assert.deepEqual(seen.filter((line) => !line.startsWith("screen")), ["crash", "off", "on"]);
  assert.equal(COUNT.read(medium), 0);
  send("+");
  assert.equal(seen.at(-1), "1 at 0");
});

Deno.test("nothing is acknowledged that could not be stored", () => {
  const { medium, seen, send } = watchedBoard();
  medium.apply = () => {
    throw new StorageError("unwritable", "full");
  };
  send("+");
  assert.equal(seen[0], "storage failed");
  assert.ok(!seen.some((line) => line.includes(" at ")));
});

Deno.test("a timer fires at its own instant, however far the clock jumps", () => {
  const { board, seen, send } = watchedBoard();
  send("w");
  board.clock.advance(60_000);
  assert.equal(seen.at(-1), `1 at ${WORK_MILLISECONDS}`);
});

Deno.test("a power cut drops RAM and timers, and keeps storage", () => {
  const { board, seen, send } = watchedBoard();
  send("+w");
  board.powerOff();
  send("+");
  board.powerOn();
  board.clock.advance(1000);
  assert.equal(board.firmware.state, "idle");
  send("+");
  assert.deepEqual(seen.filter((line) => line.includes(" at ")), ["1 at 0", "2 at 1000"]);
});
