import { chooseName } from "../../../firmware/suggest.ts";
import { diagnose, type Diagnosis, KINDS } from "../../system/requirements.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { print } from "../terminal.ts";

export const command: Command = {
  operands: ["[KIND]..."],
  options: {},
  run(given) {
    const named = given.operands.map((kind) => chooseName("attachment", kind, KINDS));
    const attachments = (named.length > 0 ? named : KINDS).map((kind) => diagnose(kind));
    if (given.has("json")) printFacts({ attachments }, true);
    else print(attachments.flatMap(describe).join("\n"));
    // Few machines can do everything, so only what was asked for by name can fail.
    const failed = named.length > 0 && attachments.some(({ status }) => status !== "ready");
    return Promise.resolve(failed ? 1 : 0);
  },
};

function describe({ kind, status, missing }: Diagnosis): string[] {
  const lines = [`${kind}: ${status}`];
  for (const { need, command } of missing) {
    lines.push(`  needs ${need}`);
    if (command) lines.push(`    ${command}`);
  }
  return lines;
}
