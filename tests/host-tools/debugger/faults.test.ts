import assert from "node:assert/strict";
import { FAULT_KINDS, parseFault } from "../../../bus/fault.ts";
import { DEVICES } from "../../../devices/mod.ts";
import { Failure } from "../../../firmware/errors.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { replay } from "../../../host-tools/debugger/replay.ts";
import { readTrace } from "../../../host-tools/debugger/trace-reader.ts";
import { DRIVERS } from "../../../host-tools/drivers/mod.ts";
import { exercise as samExercise } from "../../../host-tools/drivers/sam/exercise.ts";
import { scratch } from "../../support/cli.ts";
import { simulate } from "../../support/simulation.ts";

/**
 * A device on each link, an operation that stores something with its arguments, the faults that
 * cannot apply, and any settings that spare it making a key.
 */
const ERRANDS = [
  ["sdc", "sell", {}, ["pull-card"]],
  ["sam", "sign-data", { data: "01" }, [], samExercise.settings],
  ["quantum", "add-wallet", { name: "savings", coin: "BTC" }, ["split", "pull-card"]],
  ["ble-wallet", "pair", {}, ["split", "pull-card"]],
  ["fdm", "sale", {}, ["split", "pull-card"]],
];

/** The host may give up, but only with a `Failure`. Gives the faults in the trace. */
async function recordAndReplay(name, settings, faults, work) {
  using folder = scratch();
  const trace = folder.file("trace");
  const struck = [];
  {
    const { device } = await DEVICES[name]();
    const prepare = (board) => board.observers.add({ fault: (text) => struck.push(text) });
    await using simulation = await simulate(device, settings, { faults, trace, prepare });
    await work(simulation).catch((error) => assert.ok(error instanceof Failure, error));
    await simulation.advance(3000);
  }
  const recorded = await readTrace(trace);
  assert.deepEqual([replay(recorded), recorded.alteredLine], [undefined, undefined], `${faults}`);
  assert.deepEqual(recorded.events.flatMap(({ faults = [] }) => faults), struck);
  return struck;
}

for (const [name, operationName, given, unsuited, settings] of ERRANDS) {
  Deno.test(`${name}: each fault is recorded and replays, at nth and at a rate`, async () => {
    const operation = (await DRIVERS[name]()).driver.operations[operationName];
    const values = parseFields("argument", operation.parameters, given);
    const run = (fault) =>
      recordAndReplay(
        name,
        settings,
        [fault],
        async (session) => await operation.run(session, values),
      );
    for (const kind of FAULT_KINDS.filter((kind) => !unsuited.includes(kind))) {
      const once = await run(`${kind}:nth=1`);
      assert.deepEqual(once.map((text) => text.split(":")[0]), [kind]);
      const often = await run(`${kind}:rate=90%`);
      assert.ok(often.length > 0, kind);
      assert.deepEqual(await run(`${kind}:rate=90%`), often);
    }
  });
}

for (const name of Object.keys(DEVICES)) {
  Deno.test(`${name}: its tour replays, with late frames and then a power cut`, async () => {
    const { exercise } = await (await DRIVERS[name]()).driver.loadExercise();
    const faults = ["delay:nth=2,ms=2", "delay:rate=10%,ms=2"];
    const struck = await recordAndReplay(name, exercise.settings, faults, async (simulation) => {
      await assert.doesNotReject(exercise.tour(simulation));
      simulation.station.saboteur.clear();
      simulation.station.saboteur.add(parseFault("cut-mid-reply", simulation.board.device));
      await exercise.ping(simulation);
    });
    assert.ok(struck.some((text) => text.startsWith("cut-mid-reply")));
  });
}
