import assert from "node:assert/strict";
import { COMMANDS } from "../../host-tools/cli/commands/mod.ts";
import { GADGETS } from "../../host-tools/gadgets/mod.ts";
import { ROOT } from "../support/cli.ts";

const read = (page) => Deno.readTextFileSync(`${ROOT}docs/${page}.md`);
const manual = read("command-line");
const OWN_PAGES = { fuzz: read("fuzzing"), decode: read("decode") + read("decode-formats") };

Deno.test("the manual has each command and each of its options", async () => {
  const missing = [];
  for (const [name, { load }] of Object.entries(COMMANDS)) {
    if (!manual.includes(`| \`${name} `)) missing.push(name);
    for (const option of Object.keys((await load()).command.options)) {
      const mention = new RegExp(`--${option}(?![\\w-])`);
      if (!mention.test(OWN_PAGES[name] ?? manual)) missing.push(`${name} --${option}`);
    }
  }
  assert.deepEqual(missing, []);
});

Deno.test("the manual has each attachment, as it is written", () => {
  const usages = Object.values(GADGETS).map(({ usage }) => usage);
  assert.deepEqual(usages.filter((usage) => !manual.includes(`| \`${usage}\``)), []);
});
