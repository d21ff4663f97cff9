import assert from "node:assert/strict";
import { FAULT_KINDS, parseFault } from "../../../bus/fault.ts";
import { boardAt, EVENTS_BETWEEN_CHECKPOINTS, Timeline } from "../../../bus/trace/timeline.ts";
import { differenceBetween, reenact, transcribe } from "../../../bus/trace/transcript.ts";
import { DEVICES } from "../../../devices/mod.ts";
import { Failure } from "../../../firmware/errors.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { replay } from "../../../host-tools/debugger/replay.ts";
import { readTrace } from "../../../host-tools/debugger/trace-reader.ts";
import { DRIVERS } from "../../../host-tools/drivers/mod.ts";
import { scratch } from "../../support/cli.ts";
import { simulate } from "../../support/simulation.ts";

const STEPS_BACK = [1, 7, EVENTS_BETWEEN_CHECKPOINTS + 1];
const TOURS_WITH_FAULTS = 4;
const CERTAIN_FAULTS = [
  "cut-after-commit:nth=1",
  "fail-storage:nth=2",
  "cut-before-commit:nth=3",
  "corrupt:nth=9",
];

for (const name of Object.keys(DEVICES)) {
  Deno.test(`${name} replays, and steps back and forth`, async (test) => {
    const tour = (simulation, exercise) => exercise.tour(simulation);
    const clean = await record(name, tour);

    await test.step("on a tour, which is the same each time", async () => {
      assert.deepEqual((await record(name, tour)).events, clean.events);
      assert.equal(replay(clean), undefined);
      checkStepping(clean);
    });

    await test.step("with faults", async () => {
      const trace = await record(name, withFaultsAfter(clean.events.length >> 1));
      assert.ok(trace.events.some(({ faults }) => faults));
      assert.equal(replay(trace), undefined);
      checkStepping(trace);
    });
  });
}

async function record(name, play) {
  const { device } = await DEVICES[name]();
  const { exercise } = await (await DRIVERS[name]()).driver.loadExercise();
  using folder = scratch();
  const trace = folder.file("session.trace");
  {
    await using simulation = await simulate(device, exercise.settings, { trace });
    await play(simulation, exercise);
  }
  return await readTrace(trace);
}

/** Most faults end a tour, so they wait until it is well under way, and it starts several times. */
function withFaultsAfter(events) {
  return async (simulation, exercise) => {
    const { board: { device, observers }, station: { saboteur } } = simulation;
    const atRandom = FAULT_KINDS.filter((kind) => suits(kind, device))
      .map((kind) => `${kind}:rate=1%`);
    const faults = [...CERTAIN_FAULTS, ...atRandom].map((text) => parseFault(text, device));
    let ended = 0;
    observers.add({ ended: () => ++ended === events && faults.forEach(saboteur.add, saboteur) });
    for (let count = 0; count < TOURS_WITH_FAULTS; count++) {
      await exercise.tour(simulation).catch((error) => {
        if (!(error instanceof Failure)) throw error;
      });
      await simulation.advance(5000);
    }
  };
}

function suits(kind, device) {
  try {
    return Boolean(parseFault(kind, device));
  } catch {
    return false;
  }
}

/** Holds a timeline against a board that only ever ran forwards. */
function checkStepping(trace) {
  const { device, beginning, events } = trace;
  // The last event is the power-off, which leaves no RAM to compare.
  const ends = [events.length - 1, events.length >> 1];
  const trips = ends.flatMap((end) => STEPS_BACK.map((steps) => [Math.max(0, end - steps), end]));
  const expected = statesAt(new Set(trips.flat()), trace);
  const timeline = new Timeline(device, beginning, events);
  const ran = [];
  transcribe(timeline.board, (event) => ran.push(event));
  for (const [start, end] of trips) {
    for (const count of [end, start, end]) {
      timeline.seek(count);
      assert.deepEqual(stateOf(timeline.board), expected.get(count), `after event ${count}`);
    }
    // RAM that no walk can reach, in a closure or a module, shows only in what the device does.
    ran.splice(0).slice(start - end).forEach((event, index) => {
      assert.equal(differenceBetween(events[start + index], event), undefined);
    });
  }
  assert.notDeepEqual(expected.get(ends[0]), expected.get(ends[1]));
}

function statesAt(counts, { device, beginning, events }) {
  const board = boardAt(device, beginning, new MemoryMedium());
  const states = new Map();
  for (const [count, event] of events.entries()) {
    if (counts.has(count)) states.set(count, stateOf(board));
    reenact(board, event);
  }
  return states;
}

/** A deep copy of RAM and storage, made without the snapshots that are under test. */
function stateOf(board) {
  const seen = new Map([board.medium, board.device, board.observers].map((part) => [part, -1]));
  function copy(value) {
    if (typeof value === "function") return "a function";
    if (typeof value !== "object" || value === null) return value;
    if (seen.has(value)) return `object ${seen.get(value)}`;
    seen.set(value, seen.size);
    if (ArrayBuffer.isView(value)) {
      return new Uint8Array(value.buffer, value.byteOffset, value.byteLength).toHex();
    }
    if (Symbol.iterator in value) return Array.from(value, copy);
    return Object.fromEntries(Object.keys(value).sort().map((name) => [name, copy(value[name])]));
  }
  return { ram: copy(board), storage: structuredClone(contentsOf(board.medium)) };
}
