import { fileURLToPath } from "node:url";

/** What starts the command line, before its own arguments. */
export function commandLine(): string[] {
  return [fileURLToPath(new URL("../bin/solderless", import.meta.url))];
}
