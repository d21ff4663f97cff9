/** The libraries in a bundle. The bundler labels each module with its path in Deno's cache. */

import { readdirSync } from "node:fs";
import { resolve } from "node:path";

/** The cache's folder for a registry, then a package's name and version. */
const CACHE_PATH =
  /(?<=^\s*(?:\/\/ |"))([^"\n]*\/npm\/[^/\n]+\/)((?:@[\w.-]+\/)?[\w.-]+\/\d[^/\n]*)\//gm;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;

/** Leaves nothing of the machine that made the bundle. */
export function withoutCachePaths(bundle: string): string {
  return bundle.replace(CACHE_PATH, "$2/");
}

/** The licence of each library in a bundle that was made in the folder `base`. */
export function licencesOf(bundle: string, base: string): string {
  const folders = new Map(
    bundle.matchAll(CACHE_PATH).map(([, cache, name]) => [name, resolve(base, cache, name)]),
  );
  return [...folders].sort()
    .map(([name, folder]) => `==== ${name} ====\n\n${licenceIn(folder)}\n`)
    .join("\n");
}

function licenceIn(folder: string): string {
  const read = (name: string): string => Deno.readTextFileSync(`${folder}/${name}`).trim();
  const files = readdirSync(folder).filter((name) => LICENCE_FILE.test(name));
  if (files.length > 0) return files.map(read).join("\n\n");
  const { license, author } = JSON.parse(read("package.json"));
  if (!license) throw new Error(`${folder} states no licence`);
  const credit = author ? `, by ${author.name ?? author}` : "";
  return `${license}${credit}. The package comes with no licence file.`;
}
