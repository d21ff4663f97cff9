import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import process from "node:process";
import { within } from "./condition.ts";
import { failure } from "./errors.ts";

const KEPT_OUTPUT_CHARACTERS = 64 * 1024;
const SIGNAL_STATUS_BASE = 128;
const DRAIN_MILLISECONDS = 1000;

export interface CaptureOptions {
  readonly environment: Readonly<Record<string, string>>;
  readonly timeoutMilliseconds: number;
  readonly interruption: AbortSignal;
}

export interface Ending {
  /** As a shell would give it. */
  readonly status: number;
  readonly timedOut: boolean;
  /** The end of what it wrote to either stream. */
  readonly output: string;
}

/** Runs a program in a process group of its own, so that nothing it starts outlives it. */
export async function runCaptured(
  [program, ...args]: readonly string[],
  { environment, timeoutMilliseconds, interruption }: CaptureOptions,
): Promise<Ending> {
  const child = spawn(program, args, {
    env: { ...process.env, ...environment },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  await once(child, "spawn").catch((error) => {
    throw failure(`run ${program}`, error);
  });
  let output = "";
  const keep = (text: unknown): string =>
    output = `${output}${text}`.slice(-KEPT_OUTPUT_CHARACTERS);
  child.stdout.on("data", keep);
  child.stderr.on("data", keep);

  const [exited, closed] = [once(child, "exit"), once(child, "close")];
  const kill = (): void => killGroup(child);
  interruption.addEventListener("abort", kill);
  const timedOut = await within(timeoutMilliseconds, exited) === undefined;
  interruption.removeEventListener("abort", kill);
  kill();
  const [code, signal] = await exited as [number | null, keyof typeof constants.signals];
  await within(DRAIN_MILLISECONDS, closed);
  return { status: code ?? SIGNAL_STATUS_BASE + constants.signals[signal], timedOut, output };
}

function killGroup(child: ChildProcess): void {
  try {
    process.kill(-child.pid!, "SIGKILL");
  } catch {
    // The group is gone already, or this system has no groups.
    child.kill("SIGKILL");
  }
}
