import assert from "node:assert/strict";
import { ROOT } from "../support/cli.ts";

const read = (path) => Deno.readTextFileSync(ROOT + path);
const page = read("docs/writing-a-device.md");
const unindented = (text) => `\n${text.replace(/^ +/gm, "")}`;

Deno.test("each excerpt in the tutorial is in the file that its first line names", () => {
  const blocks = [...page.matchAll(/^```ts\n(.*?)\n(.*?)^```/gms)];
  assert.ok(blocks.length > 0);
  for (const [, heading, excerpt] of blocks) {
    const path = heading.replace("// ", "");
    assert.ok(unindented(read(path)).includes(unindented(excerpt)), `${path} lacks\n${excerpt}`);
  }
});

Deno.test("each file that the tutorial names exists", () => {
  const paths = page.match(/(?<=`)[\w/-]+\.ts(?=`)/g);
  for (const path of paths) assert.ok(Deno.statSync(ROOT + path).isFile);
});
