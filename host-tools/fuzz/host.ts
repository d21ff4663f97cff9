/** Runs the user's own program against a device whose replies are damaged, late or missing. */

import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import type { FaultKind } from "../../bus/fault.ts";
import { DEVICES } from "../../devices/mod.ts";
import { environmentOf } from "../runtime/environment.ts";
import { LiveBoard } from "../runtime/live-board.ts";
import type { Plan } from "../runtime/protocol.ts";
import { type Ending, runCaptured } from "../system/subprocess.ts";
import { Dice } from "./dice.ts";

const REPLY_FAULTS: readonly FaultKind[] = [
  "corrupt",
  "corrupt",
  "drop",
  "delay",
  "duplicate",
  "reorder",
  "cut-mid-reply",
];
const MAX_FAULTS_PER_RUN = 3;

/** These runtimes give an uncaught error the same exit status as a handled one. */
const UNCAUGHT_ERROR =
  /^Traceback \(most recent|^Exception in thread |^Unhandled exception|^panic: |^thread .* panicked|^error: Uncaught|^Node\.js v\d|PHP Fatal error|AddressSanitizer/m;
/** How a shell reports that its command died of a signal. Above it is the likes of `exit(-1)`. */
const SIGNALLED_STATUS = { first: 129, last: 192 };

export interface HostTrial {
  readonly plan: Plan;
  readonly program: readonly string[];
  readonly timeoutMilliseconds: number;
  readonly interruption: AbortSignal;
}

export interface HostRun extends Ending {
  /** A program that reports an error and exits has coped. */
  readonly verdict: "passed" | "gave up" | "crash" | "hang";
  readonly device: Device;
  /** How many frames the device sent. */
  readonly replies: number;
}

export async function runHost(trial: HostTrial): Promise<HostRun> {
  let replies = 0;
  await using live = await LiveBoard.start(trial.plan, { catalogue: DEVICES, emit() {} });
  const { device, observers } = live.station.board;
  const { exposes = () => true } = device.connectors[MAIN_CONNECTOR];
  observers.add({
    sent: (connector, bytes, offset, length) =>
      connector === MAIN_CONNECTOR && exposes(bytes.subarray(offset, offset + length)) && replies++,
  });
  const ending = await runCaptured(trial.program, {
    ...trial,
    environment: environmentOf([live.describe()]),
  });
  return { ...ending, verdict: verdictOn(ending), device, replies };
}

/** The faults of the run with that seed, each at one of the replies that a clean run gets. */
export function chooseFaults(seed: string, { device, replies }: HostRun): string[] {
  const dice = new Dice(seed);
  const { stream, divide } = device.connectors[MAIN_CONNECTOR];
  const kinds = [...REPLY_FAULTS, ...stream || divide ? ["split"] : []];
  return Array.from({ length: 1 + dice.below(MAX_FAULTS_PER_RUN) }, () => {
    const kind = dice.pick(kinds);
    const direction = kind === "cut-mid-reply" ? "" : "direction=out,";
    return `${kind}:${direction}nth=${1 + dice.below(replies)}`;
  });
}

function verdictOn({ timedOut, status, output }: Ending): HostRun["verdict"] {
  if (timedOut) return "hang";
  if (status === 0) return "passed";
  const signalled = status >= SIGNALLED_STATUS.first && status <= SIGNALLED_STATUS.last;
  return signalled || UNCAUGHT_ERROR.test(output) ? "crash" : "gave up";
}
