import assert from "node:assert/strict";
import { DEVICES } from "../../../devices/mod.ts";
import { layOut } from "../../../host-tools/panel/page/layout.js";
import { ASSETS } from "../../../host-tools/panel/page/mod.ts";

const REFERENCE = /(?:from "\.|(?:src|href)=")([^"]+)"/g;
const MARKUP_SINK = /innerHTML|outerHTML|insertAdjacentHTML|setHTML|DOMParser|document\.write/;

Deno.test("the page refers to each of its files, and to no other", () => {
  const referred = Object.values(ASSETS)
    .flatMap(({ body }) => [...body.matchAll(REFERENCE)].map(([, path]) => path))
    .filter((path) => !path.endsWith("api-types.ts"));
  assert.deepEqual(new Set(["/", ...referred]), new Set(Object.keys(ASSETS)));
});

Deno.test("no script of the page parses markup", () => {
  for (const [path, { body }] of Object.entries(ASSETS)) {
    assert.doesNotMatch(body, MARKUP_SINK, path);
  }
});

const firstPoint = (path) => /^M([^,]+),(\S+)/.exec(path).slice(1).map(Number);

/** Each arrow joins the right two states, and a track in use leads to one state only. */
function checkLayout(chart) {
  const { bounds, states, edges } = layOut(chart);
  const stateAt = ([x, y]) =>
    states.find(({ box }) => Math.abs(x) <= -box.x && y >= box.y && y <= box.y + box.height)?.name;
  assert.deepEqual(
    edges.map(({ line, head }) => [stateAt(firstPoint(line)), stateAt(firstPoint(head))]),
    Object.entries(chart.transitions).flatMap(([from, next]) => next.map((to) => [from, to])),
  );
  const runs = edges.flatMap(({ line, to }) =>
    [...line.matchAll(/Q([^,]+),(\S+) .* Q[^,]+,(\S+)/g)].map(([, x, ...ends]) => (
      { to, x: Number(x), top: Math.min(...ends), bottom: Math.max(...ends) }
    ))
  );
  for (const { to, x, top, bottom } of runs) {
    assert.ok(x > bounds.x && x < bounds.x + bounds.width, chart.name);
    const sharing = runs.filter((run) => run.x === x && run.top <= bottom && top <= run.bottom);
    assert.deepEqual(new Set(sharing.map((run) => run.to)), new Set([to]), chart.name);
  }
  return runs;
}

Deno.test("every device's charts are drawn without ambiguity", async () => {
  for (const load of Object.values(DEVICES)) (await load()).device.charts.forEach(checkLayout);
});

Deno.test("so is a chart in which each state leads to all, itself included", () => {
  const names = [..."abcdefgh"];
  const transitions = Object.fromEntries(names.map((name) => [name, names]));
  const betweenNeighbours = 2 * (names.length - 1);
  const runs = checkLayout({ name: "complete", transitions });
  assert.equal(runs.length, names.length ** 2 - betweenNeighbours);
});
