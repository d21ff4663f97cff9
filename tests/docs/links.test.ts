import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support/cli.ts";

const PAGES = [
  "README.md",
  ...readdirSync(`${ROOT}docs`, { recursive: true })
    .filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`),
];

const proseOf = (page) => Deno.readTextFileSync(ROOT + page).replace(/^ *```.*?^ *```/gms, "");

/** The relative links of a page, with their paths from the root. */
function linksOf(page) {
  return [...proseOf(page).replace(/`[^`]*`/g, "").matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)]
    .map(([, written]) => {
      const [path, anchor] = written.split("#");
      return { written, anchor, path: path ? join(dirname(page), path) : page };
    });
}

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-")
  );
}

function resolves({ path, anchor }) {
  return existsSync(ROOT + path) && (anchor === undefined || anchorsOf(path).includes(anchor));
}

Deno.test("each relative link leads to a file, and each anchor to a heading", () => {
  const broken = PAGES.flatMap((page) =>
    linksOf(page).filter((link) => !resolves(link)).map(({ written }) => `${page}: ${written}`)
  );
  assert.deepEqual(broken, []);
});

Deno.test("each page can be reached from the README", () => {
  const reached = new Set(["README.md"]);
  for (const page of reached) {
    for (const { path } of linksOf(page)) if (PAGES.includes(path)) reached.add(path);
  }
  assert.deepEqual(PAGES.filter((page) => !reached.has(page)), []);
});
