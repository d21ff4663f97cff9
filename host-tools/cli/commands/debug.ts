import process from "node:process";
import { createInterface } from "node:readline";
import { Timeline } from "../../../bus/trace/timeline.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { Debugger } from "../../debugger/debugger.ts";
import { describeMoment } from "../../debugger/narration.ts";
import { replay } from "../../debugger/replay.ts";
import { SimulatedStage, type Stage } from "../../debugger/stage.ts";
import { readTrace } from "../../debugger/trace-reader.ts";
import { isTraceFile } from "../../debugger/trace-writer.ts";
import { createRandom } from "../../runtime/entropy.ts";
import { isImage, openTarget } from "../../runtime/target.ts";
import { WatchedBoard } from "../../runtime/watched-board.ts";
import { readText } from "../../system/files.ts";
import type { Arguments, Command } from "../arguments.ts";
import {
  LISTEN,
  STATION_OPTIONS,
  stationOptions,
  TARGET_OPTIONS,
  targetOptions,
} from "../options.ts";
import { converse, runScript } from "../debug/prompt.ts";
import { introduce, readyEvent } from "../run-log.ts";
import { complain, oneLine, print } from "../terminal.ts";

export const command: Command = {
  operands: ["DEVICE|IMAGE|TRACE"],
  options: {
    script: { value: "FILE", summary: "take the commands from a file" },
    attach: {
      value: "SPEC",
      repeatable: true,
      summary: "hold a live device, with a real client on this attachment",
    },
    listen: LISTEN,
    ...TARGET_OPTIONS,
    confirm: STATION_OPTIONS.confirm,
    fault: STATION_OPTIONS.fault,
  },
  async run(given) {
    const [path, json] = [given.text("script"), given.has("json")];
    const script = path && readText(path).split("\n");
    const [target] = given.operands;
    const recorded = isImage(target) && isTraceFile(target);
    const open = recorded ? openTrace : given.has("attach") ? openLive : openCopy;
    await using stage = await open(target, given);
    const session = new Debugger(stage);
    if (!recorded) session.cursor.goTo(session.events.length);
    if (!json) print(oneLine(`${session.board.device.name}, ${describeMoment(session)}`));
    if (script) await runScript(session, path, script, json);
    else if (Deno.stdin.isTerminal()) await converse(session, json);
    else await runScript(session, "input", createInterface({ input: process.stdin }), json);
  },
};

async function openTrace(path: string, given: Arguments): Promise<Stage> {
  const misplaced = ["attach", "fault", ...Object.keys(TARGET_OPTIONS)].find((name) =>
    given.has(name)
  );
  if (misplaced) throw new UsageError(`--${misplaced} cannot change a trace`);
  const trace = await readTrace(path);
  const difference = replay(trace);
  if (trace.truncated) complain("the trace is truncated");
  if (trace.alteredLine) complain(`the trace was altered at line ${trace.alteredLine}`);
  if (difference) complain(`event ${difference.event} departs from its record: ${difference.text}`);
  const timeline = new Timeline(trace.device, trace.beginning, trace.events, WatchedBoard);
  // The servers in a trace's settings are not ones that this user has named.
  return new SimulatedStage(timeline, { ...stationOptions(given), offline: true });
}

/** An image stays as it is, so its copy must not report to a back end in its name. */
async function openCopy(name: string, given: Arguments): Promise<Stage> {
  const options = targetOptions(given);
  const { seed, time = Date.now() } = options;
  using target = await openTarget(name, { ...options, time });
  const entropy = createRandom("run", seed).save();
  const beginning = { time, entropy, contents: contentsOf(target.medium) };
  const timeline = new Timeline(target.device, beginning, [], WatchedBoard);
  const offline = isImage(name);
  const stage = new SimulatedStage(timeline, { ...stationOptions(given), seed, offline });
  await (await stage.station()).switchOn();
  return stage;
}

async function openLive(target: string, given: Arguments): Promise<Stage> {
  const { LiveStage } = await import("../../debugger/live-stage.ts");
  const stage = await LiveStage.start({
    ...targetOptions(given),
    ...stationOptions(given),
    id: target,
    target,
    attachments: given.all("attach"),
    listen: given.text("listen"),
    traffic: false,
  });
  const running = stage.running.describe();
  print(given.has("json") ? readyEvent([running]) : introduce(running));
  return stage;
}
