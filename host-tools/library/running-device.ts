import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { Failure } from "../../firmware/errors.ts";
import { commandLine } from "../system/entry-points.ts";
import { checkOptions, DEVICE_OPTIONS } from "./options.ts";
import { TETHER_VARIABLE } from "./tether.ts";
import type { RunningDevice, RunOptions } from "./types.ts";
import { textsOf } from "./values.ts";

const MAX_COMPLAINT_CHARACTERS = 4096;

/**
 * Runs a device, given its name or the path of an image, until it is closed or this process ends.
 * It resolves once every port is ready, and throws a `Failure` if the device cannot start.
 */
export async function run(target: string, options: RunOptions = {}): Promise<RunningDevice> {
  checkOptions(options, [...DEVICE_OPTIONS, "attach"], ["auto", "deny"]);
  const [program, ...launch] = commandLine();
  const operand = target.replace(/^-/, "./-");
  const args = [...launch, "run", "--json", "--quiet", ...flagsOf(options), operand];
  const child = spawn(program, args, { env: { ...process.env, [TETHER_VARIABLE]: "1" } });
  const ended = once(child, "close");
  let complaint = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    if (complaint.length < MAX_COMPLAINT_CHARACTERS) complaint += text;
  });
  const close = async (): Promise<void> => {
    child.stdin.destroy();
    await ended;
  };
  // The reader stays, and discards the later events, so that the pipe never fills.
  const firstLine = once(createInterface({ input: child.stdout }), "line");
  const ready = await Promise.race([firstLine, ended.then(() => undefined)]);
  if (ready === undefined) {
    const reason = complaint.replace(/^solderless: /gm, "").trim();
    throw new Failure(reason || `${target} stopped before it was ready`);
  }
  const [{ info, ports }] = JSON.parse(ready[0]).devices;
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
