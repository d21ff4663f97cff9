/** Makes dist/. Deno refuses TypeScript under node_modules, so the package ships JavaScript. */

import { cpSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { stop, transform } from "esbuild";
import typescript from "typescript";
import { licencesOf, withoutCachePaths } from "./libraries.ts";

const SOURCES = ["firmware", "bus", "devices", "host-tools", "packaging"];
const MANIFESTS = ["deno.json", "deno.lock", "package.json"];
/** These have native code, so npm installs them. */
const EXTERNAL = ["serialport", "usb"];
/** The entries that stand between the library and Node. */
const ADAPTERS = ["node", "sqlite"];
const ADAPTED_GLOBALS = { Deno: "solderlessSystem", fetch: "solderlessFetch" };

/** Its two halves are loaded in turn, since the second needs what the first supplies. */
const LIBRARY_INDEX = `if (globalThis.Deno) {
  globalThis.solderlessSystem = Deno;
  globalThis.solderlessFetch = fetch;
} else await import("./node.js");
export const { Failure, run, simulate } = await import("./library.js");
`;

/** A copy of the sources without `import defer`, which the bundler cannot parse. */
function stageSources(): string {
  const stage = Deno.makeTempDirSync({ prefix: "solderless-" });
  for (const name of [...SOURCES, ...MANIFESTS]) {
    cpSync(name, `${stage}/${name}`, { recursive: true });
  }
  for (const name of readdirSync(stage, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".ts")) continue;
    const text = Deno.readTextFileSync(`${stage}/${name}`);
    Deno.writeTextFileSync(`${stage}/${name}`, text.replace(/^import defer /gm, "import "));
  }
  return stage;
}

async function bundle(stage: string, folder: string, entries: readonly string[]): Promise<void> {
  const { success } = await new Deno.Command(Deno.execPath(), {
    cwd: stage,
    args: [
      ...["bundle", "--quiet", "--frozen", "--code-splitting", "--outdir", resolve(folder)],
      ...EXTERNAL.map((name) => `--external=${name}`),
      ...entries.map((name) => `packaging/entries/${name}.ts`),
    ],
  }).spawn().status;
  if (!success) throw new Error(`cannot bundle ${folder}`);
}

function filesIn(folder: string): string[] {
  return readdirSync(folder).map((name) => `${folder}/${name}`);
}

async function lowerForNode(path: string): Promise<void> {
  const adapter = ADAPTERS.includes(basename(path, ".js"));
  const text = Deno.readTextFileSync(path);
  const { code } = await transform(
    adapter ? text : text.replaceAll('from "node:sqlite"', 'from "./sqlite.js"'),
    { target: "node20", define: adapter ? {} : ADAPTED_GLOBALS },
  );
  Deno.writeTextFileSync(path, code);
}

/** Writes the declarations of a module, and of each module that they refer to. */
function declare(source: string, declared = new Set<string>()): void {
  if (declared.has(source)) return;
  declared.add(source);
  const { outputText } = typescript.transpileDeclaration(Deno.readTextFileSync(source), {});
  const path = `dist/types/${source.replace(/\.ts$/, ".d.ts")}`;
  Deno.mkdirSync(dirname(path), { recursive: true });
  const text = outputText.replaceAll('.ts";', '.js";');
  Deno.writeTextFileSync(path, `/// <reference lib="esnext.disposable" />\n${text}`);
  for (const [, specifier] of outputText.matchAll(/ from "(\..*)";/g)) {
    declare(join(dirname(source), specifier), declared);
  }
}

Deno.chdir(fileURLToPath(new URL("..", import.meta.url)));
await Deno.remove("dist", { recursive: true }).catch(() => {});
const stage = stageSources();
try {
  await bundle(stage, "dist/cli", ["cli", "board-worker", "fuzz-worker"]);
  await bundle(stage, "dist/library", ["library", ...ADAPTERS]);
  const bundles = ["dist/cli", "dist/library"].flatMap(filesIn);
  const texts = bundles.map((path) => Deno.readTextFileSync(path));
  Deno.writeTextFileSync("dist/THIRD-PARTY-LICENSES", licencesOf(texts.join("\n"), stage));
  bundles.forEach((path, index) => Deno.writeTextFileSync(path, withoutCachePaths(texts[index])));
} finally {
  Deno.removeSync(stage, { recursive: true });
}
for (const path of filesIn("dist/library")) await lowerForNode(path);
Deno.writeTextFileSync("dist/library/index.js", LIBRARY_INDEX);
declare("host-tools/mod.ts");
await stop();
