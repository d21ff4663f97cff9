import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { Failure } from "../../firmware/errors.ts";
import { commandLine } from "../system/entry-points.ts";
import type { DevicePort, RunOptions } from "./types.ts";
import { textsOf } from "./values.ts";

/** A device on host ports, in real time. It has its own process, so a blocking client is fine. */
export interface RunningDevice extends AsyncDisposable {
  /** The public facts that identify it, such as its serial number. */
  readonly info: Readonly<Record<string, unknown>>;
  /** In the order of the attachments. */
  readonly ports: readonly DevicePort[];
  /** The same as disposing of it. */
  close(): Promise<void>;
}

/** Runs a device, given its name or the path of an image. Resolves once every port is ready. */
export async function run(target: string, options: RunOptions = {}): Promise<RunningDevice> {
  const [program, ...launch] = commandLine();
  const child = spawn(program, [
    ...launch,
    "run",
    "--json",
    "--quiet",
    ...flagsOf(options),
    target,
  ]);
  const ended = once(child, "close");
  let complaint = "";
  child.stderr.on("data", (text) => complaint ||= `${text}`);
  const ready = await Promise.race([
    once(createInterface({ input: child.stdout }), "line"),
    ended.then(() => undefined),
  ]);
  if (ready === undefined) throw new Failure(complaint.replace(/^solderless: /, "").trim());
  const [{ info, ports }] = JSON.parse(ready[0]).devices;
  const close = async (): Promise<void> => {
    child.kill("SIGINT");
    await ended;
  };
  return { info, ports, close, [Symbol.asyncDispose]: close };
}

function flagsOf(
  { set, seed, clock, confirm, trace, attach = [], faults = [] }: RunOptions,
): string[] {
  // A doubled @ is a literal one, where a single one would name a file.
  const settings = Object.entries(textsOf(set)).map(([name, text]) =>
    `${name}=${text.replace(/^@/, "@@")}`
  );
  const flags = {
    set: settings,
    attach,
    fault: faults,
    seed,
    clock: clock?.toISOString(),
    confirm,
    trace,
  };
  return Object.entries(flags).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `--${name}=${value}`)
  );
}
