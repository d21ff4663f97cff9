import manifest from "../../package.json" with { type: "json" };
import { FORMAT_VERSION } from "../runtime/image-header.ts";
import { type Command, COMMON_OPTIONS, usageOf } from "./arguments.ts";
import { COMMANDS } from "./commands/mod.ts";
import { table } from "./terminal.ts";

export function version(): string {
  return `solderless ${manifest.version} (image format ${FORMAT_VERSION}, Deno ${Deno.version.deno})`;
}

export function overview(): string {
  return [
    "Solderless emulates secure devices on real host ports.",
    "",
    "Usage: solderless COMMAND [ARGUMENT]...",
    "",
    table(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary])),
    "",
    "Start with `solderless devices`. `solderless COMMAND --help` tells more.",
  ].join("\n");
}

export function commandHelp(name: string, command: Command): string {
  const { summary } = COMMANDS[name];
  const options = Object.entries({ ...command.options, ...COMMON_OPTIONS });
  return [
    `${summary[0].toUpperCase()}${summary.slice(1)}.`,
    "",
    `Usage: ${usageOf(name, command)}`,
    "",
    table(options.map(([flag, { value = "", summary }]) => [`--${flag} ${value}`, summary])),
  ].join("\n");
}
