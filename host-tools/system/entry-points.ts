/** Where our own programs are: TypeScript in a checkout, and bundles in an installed package. */

import process from "node:process";
import { fileURLToPath } from "node:url";

const BUNDLED = !import.meta.url.endsWith(".ts");

export const BOARD_WORKER: URL = locate("../runtime/worker.ts", "./board-worker.js");
export const FUZZ_WORKER: URL = locate("../fuzz/job.ts", "./fuzz-worker.js");

/** What starts the command line, before its own arguments. */
export function commandLine(): string[] {
  const launcher = fileURLToPath(locate("../bin/solderless", "../../packaging/launcher.js"));
  if (!BUNDLED) return [launcher];
  return [process.execPath, ..."deno" in process.versions ? ["run", "--allow-all"] : [], launcher];
}

function locate(source: string, bundle: string): URL {
  return new URL(BUNDLED ? bundle : source, import.meta.url);
}
