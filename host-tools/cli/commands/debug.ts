import inspector from "node:inspector";
import { reconfigure } from "../../../bus/device.ts";
import { Timeline } from "../../../bus/trace/timeline.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { Debugger } from "../../debugger/debugger.ts";
import { describeMoment } from "../../debugger/narration.ts";
import { replay } from "../../debugger/replay.ts";
import { SimulatedStage, type Stage } from "../../debugger/stage.ts";
import { readTrace } from "../../debugger/trace-reader.ts";
import { isTraceFile } from "../../debugger/trace-writer.ts";
import { createRandom } from "../../runtime/entropy.ts";
import { readyEvent } from "../../runtime/environment.ts";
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
import { converse, pipedLines, runScript } from "../debug/prompt.ts";
import { Lifetime } from "../lifetime.ts";
import { introduce } from "../run-log.ts";
import { complain, oneLine, print } from "../terminal.ts";

/** The longest time-out there is. */
const UNLIMITED_MILLISECONDS = 2 ** 31 - 1;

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
    const script = path === undefined ? undefined : readText(path).split("\n");
    // Firmware that is paused in the inspector is not stuck.
    if (inspector.url()) WatchedBoard.eventLimitMilliseconds = UNLIMITED_MILLISECONDS;
    const [target] = given.operands;
    const recorded = isImage(target) && isTraceFile(target);
    const open = recorded ? openTrace : given.has("attach") ? openLive : openCopy;
    if (given.has("listen") && !given.has("attach")) {
      throw new UsageError("--listen needs --attach");
    }
    // Ports, links and a copy of the image must go, however a live session ends.
    const stopped = open === openLive ? [new Lifetime(undefined).run({})] : [];
    await using stage = await open(target, given);
    const session = new Debugger(stage);
    if (!recorded) session.cursor.goTo(session.events.length);
    if (!json) print(oneLine(`${session.board.device.name}, ${describeMoment(session)}`));
    const work = script === undefined && Deno.stdin.isTerminal()
      ? converse(session, json)
      : runScript(session, path ?? "input", script ?? pipedLines(), json);
    await Promise.race([work, ...stopped]);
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
  const { settings, seed, time = Date.now() } = targetOptions(given);
  const offline = isImage(name);
  using target = await openTarget(name, { settings: offline ? {} : settings, seed, time });
  const copy = new MemoryMedium();
  copy.apply(contentsOf(target.medium));
  if (offline) reconfigure(target.device, settings, copy);
  const entropy = createRandom("run", seed).save();
  const beginning = { time, entropy, contents: contentsOf(copy) };
  const timeline = new Timeline(target.device, beginning, [], WatchedBoard);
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
