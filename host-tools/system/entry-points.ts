/** Where our own programs are: TypeScript in a checkout, and bundles in an installed package. */

import { fileURLToPath } from "node:url";

const BUNDLED = !import.meta.url.endsWith(".ts");

export const BOARD_WORKER: URL = locate("../runtime/worker.ts", "./board-worker.js");
export const FUZZ_WORKER: URL = locate("../fuzz/job.ts", "./fuzz-worker.js");

/** What starts the command line, before its own arguments. */
export function commandLine(): string[] {
  const launcher = fileURLToPath(locate("../bin/solderless", "../../packaging/launcher.js"));
  if (!BUNDLED) return [launcher];
  // Not imported: Deno takes a while to set it up, and every run loads this file.
  const { execPath, versions } = globalThis.process;
  return [execPath, ..."deno" in versions ? ["run", "--allow-all"] : [], launcher];
}

function locate(source: string, bundle: string): URL {
  return new URL(BUNDLED ? bundle : source, import.meta.url);
}
