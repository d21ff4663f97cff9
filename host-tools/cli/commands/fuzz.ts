import type { Command } from "../arguments.ts";
import { fuzzTargets, listTargets } from "../fuzz-targets.ts";
import { SEED } from "../options.ts";

export const command: Command = {
  operands: ["[TARGET]"],
  options: {
    list: { summary: "list the targets" },
    seconds: { value: "N", summary: "how long to run each target; 10 unless given" },
    inputs: { value: "N", summary: "stop each target after this many inputs" },
    seed: { value: "N", summary: "repeat the run that had this seed" },
    jobs: { value: "N", summary: "how many threads to use" },
    corpus: { value: "DIR", summary: "start from the cases there, and add those worth keeping" },
    findings: { value: "DIR", summary: "where findings are saved; ./findings unless given" },
    shard: { value: "I/N", summary: "do part I of N, counted from 0" },
  },
  async run(given) {
    if (given.has("list")) return listTargets(given.has("json"));
    const options = {
      seed: given.value("seed", SEED) ?? `${crypto.getRandomValues(new Uint32Array(1))[0]}`,
      findings: given.text("findings") ?? "findings",
    };
    return await fuzzTargets(given, options) > 0 ? 1 : 0;
  },
};
