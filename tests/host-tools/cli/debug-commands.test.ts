import assert from "node:assert/strict";
import { device as card } from "../../../devices/apdu-test/mod.ts";
import { device as fdm } from "../../../devices/fdm/mod.ts";
import { complete } from "../../../host-tools/cli/debug/mod.ts";
import { debug } from "../../support/debugger.ts";
import { device as tally } from "../../support/tally.ts";

const [COUNT, WORK, CRASH] = ["frame 2B", "frame 77", "frame 21"];

Deno.test("acting in the past replaces the future, even with one just as long", async () => {
  await using session = await debug(tally);
  assert.match(await session.run(COUNT, COUNT, "goto 1", "frame 78"), /dropped 2 events/);
  await session.run("frame 79");
  assert.equal(await session.run("storage count"), "30");
  assert.match(await session.run("events"), /> 78\n=> 3 .* > 79$/);
  assert.equal(await session.run(COUNT, "storage count"), "31");
  await assert.rejects(session.run("goto start", COUNT), /not started yet/);
  assert.equal(session.events.length, 4);
});

Deno.test("a fault armed in the past drops nothing, and strikes what comes next", async () => {
  await using session = await debug(tally);
  await session.run(COUNT, COUNT, "goto 2", "fault cut-before-commit");
  assert.equal(session.events.length, 3);
  assert.match(await session.run(COUNT), /the power is off/);
  assert.equal(await session.run("advance 500", "storage count"), "31");
  assert.match(await session.run("break fault", "reverse"), /event 3 of 4: fault: cut-before/);
  assert.match(await session.run("reverse"), /the beginning/);
});

Deno.test("a fault with a rate outlasts a change of the past", async () => {
  await using session = await debug(tally, { faults: ["fail-storage:rate=1"] });
  assert.match(await session.run(COUNT, "goto 1", COUNT, "where"), /fault: unwritable/);
});

Deno.test("time that passes after the last event shows in the timers", async () => {
  await using session = await debug(tally);
  assert.match(await session.run(WORK, "advance 200", "timers"), /300 ms/);
  assert.match(await session.run("back", "timers"), /stopped/);
  assert.match(await session.run("advance 300"), /timer work/);
  assert.match(await session.run("changes"), /^count = /);
});

Deno.test("a firmware bug stops the session with no breakpoint", async () => {
  await using session = await debug(tally);
  assert.match(await session.run(CRASH), /firmware bug, device reset: deliberate/);
});

Deno.test("a mistake is named, and changes nothing", async () => {
  await using session = await debug(card);
  await session.run("call info", "goto 3");
  const { length } = session.events;
  const mistakes = {
    "stpe": /did you mean step/,
    "step -1": /the count/,
    "where now": /"now" is one word too many/,
    "goto 99": /the event/,
    "send 0": /not whole bytes/,
    "send": /missing/,
    "call inf": /did you mean info/,
    "ram nothing": /unknown field/,
    "delete 1": /no breakpoint 1/,
    'type "\\q"': /escape/,
  };
  for (const [line, error] of Object.entries(mistakes)) {
    await assert.rejects(session.run(line), error);
  }
  assert.deepEqual([session.events.length, session.cursor.eventsBegun], [length, 3]);
});

Deno.test("an HTTP device takes requests, and no raw bytes", async () => {
  await using session = await debug(fdm);
  const output = await session.run(`send post /graphql '{"query": "{ status { initialized } }"}'`);
  assert.match(output, /^< 200\n\{"data":\{"status":\{"initialized":true/);
  for (const line of ["send 00", "type hello", "frame 00"]) {
    await assert.rejects(session.run("goto 1", line), /speaks HTTP/);
  }
  assert.equal(session.events.length, 2);
});

Deno.test("commands, operations and names with spaces complete", async () => {
  await using session = await debug(card);
  const expected = {
    "BR": [["break"], "BR"],
    "call ch": [["check"], "ch"],
    "call check s": [["size="], "s"],
    'machines "card T': [['"card T=1"'], '"card T'],
    'break transition "card T=1" wo': [["working"], "wo"],
    "nonsense a": [[], "a"],
  };
  for (const line in expected) assert.deepEqual(await complete(session, line), expected[line]);
});
