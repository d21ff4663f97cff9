import assert from "node:assert/strict";
import { DEVICES } from "../../devices/mod.ts";
import { defineChart } from "../../firmware/machine.ts";
import { ROOT } from "../support/cli.ts";
import { diagramBlocks, diagramOf, withBlock } from "./diagrams.ts";

const read = (page) => Deno.readTextFileSync(ROOT + page);

Deno.test("no page's diagrams are stale", async () => {
  const stale = [...await diagramBlocks()]
    .filter(([page, block]) => withBlock(read(page), block) !== read(page))
    .map(([page]) => page);
  assert.deepEqual(stale, [], `run \`make diagrams\` for ${stale.join(", ")}`);
});

Deno.test("each device's charts are drawn on its page, or on one that it links to", async () => {
  for (const [name, load] of Object.entries(DEVICES)) {
    const page = read(`docs/devices/${name}.md`);
    const linked = [...page.matchAll(/\]\((.+?)#state-machines\)/g)].map(([, path]) => path);
    const text = [page, ...new Set(linked).values().map((path) => read(`docs/devices/${path}`))];
    for (const chart of (await load()).device.charts) {
      const drawings = text.join("").split(`### \`${chart.name}\`\n\n${diagramOf(chart)}`).length -
        1;
      assert.equal(drawings, 1, `${name} has ${drawings} diagrams of ${chart.name}`);
    }
  }
});

Deno.test("a state whose name Mermaid would misread gets another id", () => {
  const chart = defineChart("door", { "half-open": ["note"], note: ["half-open", "note"] });
  assert.deepEqual(diagramOf(chart).split("\n").slice(3, -1).map((line) => line.trim()), [
    'state "half-open" as half_open',
    'state "note" as note_',
    "[*] --> half_open",
    "half_open --> note_",
    "note_ --> half_open",
    "note_ --> note_",
  ]);
});

Deno.test("redrawing changes the block alone, and refuses one that has lost a mark", async () => {
  const [first, second] = (await diagramBlocks()).values();
  const page = (block) => `# Page\n\n## State machines\n\n${block}\n`;
  assert.equal(withBlock("# Page\n", first), page(first));
  assert.equal(withBlock(`${page(first)}\nMore.\n`, second), `${page(second)}\nMore.\n`);
  assert.throws(() => withBlock(page(first.slice(0, -1)), second), /lost one of its marks/);
});
