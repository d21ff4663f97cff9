import { UsageError } from "../../../firmware/errors.ts";
import type { Arguments, Command } from "../arguments.ts";
import { fuzzHost } from "../fuzz/host.ts";
import { fuzzPower } from "../fuzz/power.ts";
import { FuzzRun } from "../fuzz/run.ts";
import { fuzzTargets, listTargets } from "../fuzz/targets.ts";
import { SET } from "../options.ts";

/** Each with the options that it has no use for. */
const MODES = {
  host: { fuzz: fuzzHost, unused: ["power", "jobs", "corpus"] },
  power: {
    fuzz: fuzzPower,
    unused: ["seconds", "inputs", "seed", "jobs", "corpus", "attach", "set", "timeout"],
  },
  targets: { fuzz: fuzzTargets, unused: ["attach", "set", "timeout"] },
};

export const command: Command = {
  operands: ["[TARGET]"],
  wrapsProgram: true,
  options: {
    list: { summary: "list the targets" },
    seconds: { value: "N", summary: "how long to run each target; 10 unless given" },
    inputs: {
      value: "N",
      summary: "stop each target after this many inputs, or --host after this many runs",
    },
    seed: { value: "N", summary: "repeat the run that had this seed" },
    jobs: { value: "N", summary: "how many threads to use" },
    corpus: { value: "DIR", summary: "start from the cases there, and add those worth keeping" },
    findings: { value: "DIR", summary: "where findings are saved; ./findings unless given" },
    shard: { value: "I/N", summary: "do part I of N, counted from 0" },
    power: { value: "DEVICE", summary: "cut the power at every commit and reply of a session" },
    host: { value: "DEVICE", summary: "run your COMMAND against a device whose replies go wrong" },
    attach: { value: "SPEC", repeatable: true, summary: "where your COMMAND finds the device" },
    set: SET,
    timeout: { value: "SECONDS", summary: "when your COMMAND counts as hung; 30 unless given" },
  },
  async run(given) {
    if (given.has("list")) return listTargets(given.has("json"));
    return await MODES[modeOf(given)].fuzz(given, new FuzzRun(given)) > 0 ? 1 : 0;
  },
};

function modeOf(given: Arguments): keyof typeof MODES {
  const mode = given.has("host") ? "host" : given.has("power") ? "power" : "targets";
  const unused = MODES[mode].unused.find((name) => given.has(name));
  if (mode === "targets" && unused) throw new UsageError(`--${unused} goes with --host`);
  if (unused) throw new UsageError(`--${unused} does not go with --${mode}`);
  if (mode !== "host" && given.program) throw new UsageError("a command goes with --host DEVICE");
  if (mode !== "targets" && given.operands.length > 0) {
    throw new UsageError(`--${mode} takes no TARGET`);
  }
  return mode;
}
