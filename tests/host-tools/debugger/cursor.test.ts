import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { Cursor } from "../../../host-tools/debugger/cursor.ts";
import { Debugger } from "../../../host-tools/debugger/debugger.ts";
import { SimulatedStage } from "../../../host-tools/debugger/stage.ts";
import { DRIVERS } from "../../../host-tools/drivers/mod.ts";
import { debug, tallyEvent, tallyTimeline } from "../../support/debugger.ts";

const any = () => true;

Deno.test("backwards visits the moments that forwards does, across checkpoints", () => {
  const cursor = new Cursor(tallyTimeline("^" + "w.+".repeat(100)));
  const look = () => [cursor.moment, cursor.timeline.board.firmware?.state];
  const visited = [];
  do visited.push(look()); while (cursor.forward(any));
  assert.ok(cursor.atEnd);
  assert.equal(visited.length, 1 + 2 + 100 * (3 + 5 + 4));
  do assert.deepEqual(look(), visited.pop()); while (cursor.backward(any));
  assert.deepEqual([cursor.moment.event, visited.length], [-1, 1]);
});

Deno.test("as many new events as were dropped are not taken for the old ones", () => {
  const cursor = new Cursor(tallyTimeline("^++"));
  cursor.forward(() => false);
  cursor.goTo(1);
  cursor.dropFuture();
  cursor.timeline.events.push(tallyEvent("x", 1), tallyEvent("w", 2));
  assert.equal(cursor.forward(({ stop }) => stop.type === "commit"), false);
  assert.equal(cursor.timeline.board.firmware.state, "working");
});

Deno.test("a long search can be interrupted, and goes on from there", async () => {
  const session = new Debugger(new SimulatedStage(tallyTimeline("^+++"), {}));
  const slowly = ({ event }) => {
    if (event === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 110);
    return false;
  };
  const search = session.forward(slowly);
  session.interrupt();
  assert.deepEqual([await search, session.cursor.moment.event], ["interrupted", 0]);
  assert.equal(await session.forward(slowly), "exhausted");
});

for (const [name, load] of Object.entries(DEVICES)) {
  Deno.test(`${name}: stepping back n and forwards n returns to the same state`, async () => {
    const { exercise } = await (await DRIVERS[name]()).driver.loadExercise();
    await using session = await debug((await load()).device, { settings: exercise.settings });
    const host = await session.stage.host();
    for (let round = 0; round < 3; round++) await exercise.ping(host);
    const look = async () => [
      await session.run("machines"),
      await session.run("ram"),
      await session.run("timers"),
      session.board.random.save(),
      contentsOf(session.board.medium),
    ];
    await session.run("goto end");
    const atEnd = await look();
    assert.deepEqual(atEnd.slice(-2), [host.board.random.save(), contentsOf(host.board.medium)]);
    for (const count of [1, 3, session.events.length]) {
      await session.run(`back event ${count}`, `step event ${count}`);
      assert.deepEqual(await look(), atEnd);
    }

    await session.run("back event", "advance 5000");
    await exercise.ping(await session.stage.host());
  });
}
