/** Makes dist/. Deno refuses TypeScript under node_modules, so the package ships JavaScript. */

import { cpSync, readdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { stop, transform } from "esbuild";
import typescript from "typescript";

const SOURCES = ["firmware", "bus", "devices", "host-tools", "packaging"];
const MANIFESTS = ["deno.json", "deno.lock", "package.json"];
/** These have native code, so npm installs them. */
const EXTERNAL = ["serialport", "usb"];
const PUBLIC_TYPES = [
  "host-tools/mod.ts",
  "host-tools/library/running-device.ts",
  "host-tools/library/simulated-device.ts",
  "host-tools/library/types.ts",
  "firmware/errors.ts",
];

/** Its two halves are loaded in turn, since the second needs what the first supplies. */
const LIBRARY_INDEX = `if (globalThis.Deno) globalThis.solderlessSystem = Deno;
else await import("./node.js");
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

async function lowerForNode(folder: string): Promise<void> {
  for (const { name } of [...Deno.readDirSync(folder)]) {
    const { code } = await transform(Deno.readTextFileSync(`${folder}/${name}`), {
      target: "node20",
      define: name === "node.js" ? {} : { Deno: "solderlessSystem" },
    });
    Deno.writeTextFileSync(`${folder}/${name}`, code);
  }
}

function declare(source: string): void {
  const { outputText } = typescript.transpileDeclaration(Deno.readTextFileSync(source), {});
  const path = `dist/types/${source.replace(/\.ts$/, ".d.ts")}`;
  Deno.mkdirSync(dirname(path), { recursive: true });
  const text = outputText.replaceAll('.ts";', '.js";');
  Deno.writeTextFileSync(path, `/// <reference lib="esnext.disposable" />\n${text}`);
}

Deno.chdir(fileURLToPath(new URL("..", import.meta.url)));
await Deno.remove("dist", { recursive: true }).catch(() => {});
const stage = stageSources();
try {
  await bundle(stage, "dist/cli", ["cli", "board-worker", "fuzz-worker"]);
  await bundle(stage, "dist/library", ["library", "node"]);
} finally {
  Deno.removeSync(stage, { recursive: true });
}
await lowerForNode("dist/library");
Deno.writeTextFileSync("dist/library/index.js", LIBRARY_INDEX);
PUBLIC_TYPES.forEach(declare);
await stop();
