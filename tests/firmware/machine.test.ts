import assert from "node:assert/strict";
import { defineChart, Machine } from "../../firmware/machine.ts";

class Door extends Machine {}
const CHART = defineChart("door", { shut: ["open"], open: ["gone"], gone: [] });

Deno.test("a machine reports each transition, and refuses one that its chart lacks", () => {
  const seen = [];
  const door = new Door(CHART, { transition: (...step) => seen.push(step.join(" ")) });
  assert.throws(() => door.enter("gone"), /door: illegal transition from shut to gone/);
  door.enter("open");
  door.ensure("open");
  assert.deepEqual(seen, ["door shut open"]);
  assert.equal(door.state, "open");
});
