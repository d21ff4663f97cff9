import assert from "node:assert/strict";
import { parseBreakpoint } from "../../../host-tools/debugger/breakpoints.ts";
import { device } from "../../support/tally.ts";

const STOPS = {
  begun: { type: "transition", machine: "tally", from: "idle", to: "working" },
  over: { type: "transition", machine: "tally", from: "working", to: "idle" },
  command: { type: "command", name: "GET DATA" },
  status: { type: "status", code: 0x6a82 },
  note: { type: "note", text: "SEQ 23 reused" },
  value: { type: "commit", changes: { values: new Map([["count"]]), logs: new Map() } },
  log: { type: "commit", changes: { values: new Map(), logs: new Map([["journal"]]) } },
  cut: { type: "mishap", mishap: { kind: "cut-after-commit" } },
  dropped: { type: "input", faults: ["drop: 3 bytes to the device"] },
  input: { type: "input", faults: [] },
};

function stopsAt(text) {
  const { matches } = parseBreakpoint(text.split(" "), device);
  return Object.keys(STOPS).filter((name) => matches(STOPS[name])).join(" ");
}

Deno.test("each kind of breakpoint stops where it says, and nowhere else", () => {
  const expected = {
    "state WORKING": "begun",
    "state tally.idle": "over",
    "transition": "begun over",
    "transition tally working": "over",
    "transition tally * working": "begun",
    "command get data": "command",
    "command put": "",
    "status 6a82": "status",
    "note reused": "note",
    "write": "value log",
    "write journal": "log",
    "fault": "cut dropped",
    "fault cut": "cut",
  };
  for (const [text, stops] of Object.entries(expected)) assert.equal(stopsAt(text), stops, text);
});

Deno.test("a breakpoint that could never be reached is refused", () => {
  assert.throws(() => stopsAt("state"), /name a state/);
  assert.throws(() => stopsAt("state asleep"), /choose from tally.idle, tally.working/);
  assert.throws(() => stopsAt("transition taly"), /did you mean tally/);
  assert.throws(() => stopsAt("transition tally idle idle idle"), /MACHINE FROM TO/);
  assert.throws(() => stopsAt("line 3"), /unknown breakpoint/);
});
