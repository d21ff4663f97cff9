/**
 * The test card on a wire that fails to order. Its arguments are an attachment and settings as
 * JSON. A line such as `drop 2` spoils the third block from then on, whichever way it goes.
 */

import process from "node:process";
import { createInterface } from "node:readline";
import { DEVICES } from "../../../devices/mod.ts";
import { LiveBoard } from "../../../host-tools/runtime/live-board.ts";

const LENGTH_OFFSET = 2;
/** Each says whether the block still arrives. */
const FAULTS = {
  drop: () => false,
  damage: (block) => flip(block, block.length - 1),
  "damage-length": (block) => flip(block, LENGTH_OFFSET),
};

function flip(block, offset) {
  block[offset] ^= 0x04;
  return true;
}

const print = (event) => console.log(JSON.stringify(event));
const [attachment, settings] = Deno.args;
const plan = {
  id: "noisy",
  target: "apdu-test",
  attachments: [attachment],
  settings: JSON.parse(settings),
  traffic: false,
};
await using live = await LiveBoard.start(plan, { catalogue: DEVICES, emit() {} });
const { board } = live.station;
board.observers.add({ command: (name) => print({ event: "ran", name }) });
print({ event: "ready" });

for await (const line of createInterface({ input: process.stdin })) {
  const [fault, position] = line.split(" ");
  let passed = 0;
  board.wire.interference = (direction, _connector, block) => {
    if (passed++ !== Number(position)) return true;
    print({ event: "spoiled", direction });
    return FAULTS[fault](block);
  };
  print({ event: "armed" });
}
