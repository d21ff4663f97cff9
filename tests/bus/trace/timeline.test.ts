import assert from "node:assert/strict";
import { EVENTS_BETWEEN_CHECKPOINTS } from "../../../bus/trace/timeline.ts";
import { UndoableMedium } from "../../../bus/trace/undoable-medium.ts";
import { contentsOf, Storage } from "../../../firmware/storage.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { tallyEvent, tallyTimeline } from "../../support/debugger.ts";
import { COUNT } from "../../support/tally.ts";

const countOf = ({ board }) => COUNT.require(board.medium);

Deno.test("seeking in any order, and inside events, gives the same moments", () => {
  const timeline = tallyTimeline("^" + "+".repeat(300));
  const random = createRandom("test", "1");
  for (let round = 0; round < 200; round++) {
    if (round % 3 === 0) timeline.seekInside(1 + random.below(300), random.below(2));
    const count = 2 + random.below(300);
    timeline.seek(count);
    assert.deepEqual([countOf(timeline), timeline.board.panel.screen], [count - 1, [
      `${count - 1}`,
    ]]);
  }
});

Deno.test("a step back runs no more events than lie between checkpoints", () => {
  const timeline = tallyTimeline("^" + "+".repeat(1000));
  timeline.seek(1001);
  let ran = 0;
  timeline.board.observers.add({ ended: () => ran++ });
  timeline.seek(1000);
  assert.ok(ran > 0 && ran < EVENTS_BETWEEN_CHECKPOINTS, `${ran} events ran`);
});

Deno.test("inside an event, a write is staged before its commit and stored after it", () => {
  const timeline = tallyTimeline("^w.");
  assert.deepEqual(timeline.stepsOf(2).map(({ type }) => type), ["transition", "sent", "commit"]);
  const seen = [2, 0, 1].map((step) => {
    timeline.seekInside(2, step);
    return [COUNT.require(timeline.board.storage), countOf(timeline)];
  });
  assert.deepEqual(seen, [[1, 1], [0, 0], [1, 0]]);
});

for (
  const [kind, count, powered] of [
    ["cut-before-commit", 1, false],
    ["cut-after-commit", 2, false],
    ["unwritable", 1, true],
  ]
) {
  Deno.test(`a timeline goes both ways through ${kind}`, () => {
    const timeline = tallyTimeline("^+?^+");
    timeline.events[2] = tallyEvent("+", 2, [powered ? { kind, message: "full" } : { kind }]);
    for (let round = 0; round < 2; round++) {
      const mishap = timeline.stepsOf(2).findIndex(({ type }) => type === "mishap");
      assert.deepEqual([countOf(timeline), timeline.board.powered], [count, powered]);
      timeline.seekInside(2, mishap);
      assert.deepEqual([countOf(timeline), timeline.board.panel.screen], [count, ["2"]]);
      timeline.seek(5);
      assert.equal(countOf(timeline), count + 1);
    }
  });
}

Deno.test("the events that follow a truncation replace those that went", () => {
  const timeline = tallyTimeline("^" + "+".repeat(200));
  timeline.seek(201);
  timeline.truncate(11);
  while (timeline.events.length < 201) timeline.events.push(tallyEvent("x", 11));
  for (const count of [201, 130]) {
    timeline.seek(count);
    assert.equal(countOf(timeline), 10);
  }
});

Deno.test("a medium undoes writes, removals, appends and trims", () => {
  const medium = new UndoableMedium();
  const storage = new Storage(medium);
  const random = createRandom("test", "1");
  const history = [];
  for (let commit = 0; commit < 100; commit++) {
    history.push(contentsOf(medium));
    storage.write(`${random.below(3)}`, random.bytes(2));
    storage.remove(`${random.below(3)}`);
    for (let left = random.below(3); left > 0; left--) storage.append("log", random.bytes(2));
    if (commit % 7 === 6) storage.trim("log", storage.span("log").next - random.below(3));
    storage.commit();
  }
  while (history.length > 0) {
    medium.undoTo(history.length - 1);
    assert.deepEqual(contentsOf(medium), history.pop());
  }
});
