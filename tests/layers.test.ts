import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "./support/cli.ts";

/** Each may import those before it. */
const LAYERS = ["firmware", "bus", "devices", "host-tools"];
/** The devices that are built on another. */
const BUILT_ON = { esdc: ["taxcore-se"], vsdc: ["sdc"] };
const PURE_NODE_MODULES = ["node:crypto", "node:buffer"];
const IMPURE = new RegExp(
  [
    /\bDeno\./,
    /\b(async|await)\b/,
    /\bDate\.now\b|\bnew Date\(\)|\bperformance\./,
    /\bset(Timeout|Interval)\b|\bqueueMicrotask\b/,
    /\bMath\.random\b|\b(getRandomValues|randomBytes|randomUUID|generateKeyPairSync)\b/,
    /(?<![.\w])fetch\(|\bconsole\.|\bprocess\.(env|std|exit)/,
  ].map((pattern) => pattern.source).join("|"),
);

/** What is wrong with one source file. */
function breaches(path, source) {
  const [layer, folder] = path.split("/");
  const pure = layer !== "host-tools";
  const code = source.replace(/\/\*.*?\*\/|(?<![:"])\/\/[^\n]*/gs, "");
  const found = [];
  for (const [, specifier] of code.matchAll(/(?:\bfrom |\bimport\(|^import )"([^"]+)"/gm)) {
    if (specifier.startsWith("node:") && pure && !PURE_NODE_MODULES.includes(specifier)) {
      found.push(`imports ${specifier}`);
    }
    if (!specifier.startsWith(".")) continue;
    const [otherLayer, otherFolder, file] = join(dirname(path), specifier).split("/");
    if (!pure && otherLayer === "package.json") continue;
    const rank = LAYERS.indexOf(otherLayer);
    if (rank < 0 || rank > LAYERS.indexOf(layer)) found.push(`imports from ${otherLayer}`);
    const otherDevice = layer === "devices" && otherLayer === layer && file && folder !== "mod.ts";
    if (otherDevice && otherFolder !== folder && !BUILT_ON[folder]?.includes(otherFolder)) {
      found.push(`imports the device ${otherFolder}`);
    }
  }
  const impure = pure && IMPURE.exec(code.replace(/"[^"\n]*"/g, ""));
  return impure ? [...found, `uses ${impure[0]}`] : found;
}

Deno.test("imports point one way, and the lower layers are deterministic", () => {
  const paths = LAYERS.flatMap((layer) =>
    readdirSync(ROOT + layer, { recursive: true }).map((name) => join(ROOT, layer, name))
  ).filter((path) => path.endsWith(".ts"));
  assert.ok(paths.length > LAYERS.length);
  const found = paths.flatMap((path) =>
    breaches(relative(ROOT, path), readFileSync(path, "utf8"))
      .map((breach) => `${relative(ROOT, path)} ${breach}`)
  );
  assert.deepEqual(found, []);
});

Deno.test("the layer check catches each kind of breach", () => {
  const cases = [
    ["firmware/a.ts", 'import { A } from "../bus/a.ts";', "imports from bus"],
    ["devices/a/a.ts", 'import { B } from "../b/b.ts";', "imports the device b"],
    ["host-tools/a.ts", 'import("../tests/a.ts");', "imports from tests"],
    ["bus/a.ts", 'import fs from "node:fs";', "imports node:fs"],
    ["bus/a.ts", "const now = Date.now();", "uses Date.now"],
    ["devices/a/a.ts", "async function a() {}", "uses async"],
    ["firmware/a.ts", "Deno.exit();", "uses Deno."],
  ];
  for (const [path, source, breach] of cases) assert.deepEqual(breaches(path, source), [breach]);
});
