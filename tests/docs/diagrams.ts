/** Draws the state diagrams in docs/ from the machines' own tables. `make diagrams` runs it. */

import { dirname, relative } from "node:path";
import { PERIPHERAL_CHARTS } from "../../bus/ble/peripheral.ts";
import { CARD_CHARTS } from "../../bus/iso7816/smart-card.ts";
import { HID_TRANSPORT_CHART } from "../../bus/usb/hid/transport.ts";
import { DEVICES } from "../../devices/mod.ts";
import type { Chart } from "../../firmware/machine.ts";
import { ROOT } from "../support/cli.ts";

/** The machines that come with a link or a kit, by the page that draws them. */
const SHARED: Readonly<Record<string, readonly Chart[]>> = {
  "docs/bluetooth.md": PERIPHERAL_CHARTS,
  "docs/cards.md": CARD_CHARTS,
  "docs/usb.md": [HID_TRANSPORT_CHART],
};

const BEGIN = "<!-- Begin diagrams: `make diagrams` draws these from the machines' tables. -->";
const END = "<!-- End diagrams. -->";
const MERMAID_KEYWORDS = /^(state|note|class|classDef|style|scale|direction|default|click|as)$/i;

/** Each page with its block. A chart is drawn on the first page that has it; the rest link there. */
export async function diagramBlocks(): Promise<Map<string, string>> {
  const pages = Object.entries(SHARED);
  for (const [name, load] of Object.entries(DEVICES)) {
    pages.push([`docs/devices/${name}.md`, (await load()).device.charts]);
  }
  const homeOf = (chart: Chart): string => pages.find(([, charts]) => charts.includes(chart))![0];
  return new Map(pages.map(([page, charts]) => {
    const own = charts.filter((chart) => homeOf(chart) === page);
    const links = charts.filter((chart) => !own.includes(chart)).map((chart) =>
      `- [\`${chart.name}\`](${relative(dirname(page), homeOf(chart))}#state-machines)`
    );
    const shared = links.length > 0 ? ["Shared with other devices:", links.join("\n")] : [];
    const drawn = own.flatMap((chart) => [`### \`${chart.name}\``, diagramOf(chart)]);
    return [page, [BEGIN, ...shared, ...drawn, END].join("\n\n")];
  }));
}

export function diagramOf({ initial, transitions }: Chart): string {
  const lines = [
    ...Object.keys(transitions).filter((state) => idOf(state) !== state)
      .map((state) => `state "${state}" as ${idOf(state)}`),
    `[*] --> ${idOf(initial)}`,
    ...Object.entries(transitions)
      .flatMap(([from, successors]) => successors.map((to) => `${idOf(from)} --> ${idOf(to)}`)),
  ];
  const body = ["direction LR", ...lines].map((line) => `  ${line}`);
  return ["```mermaid", "stateDiagram-v2", ...body, "```"].join("\n");
}

/** A page without a block gets a section for it at its end. */
export function withBlock(text: string, block: string): string {
  const [start, end] = [text.indexOf(BEGIN), text.indexOf(END)];
  if (start < 0 && end < 0) return `${text}\n## State machines\n\n${block}\n`;
  if (start < 0 || end < start) throw new Error("a block of diagrams has lost one of its marks");
  return text.slice(0, start) + block + text.slice(end + END.length);
}

function idOf(state: string): string {
  return MERMAID_KEYWORDS.test(state) ? `${state}_` : state.replace(/\W/g, "_");
}

if (import.meta.main) {
  for (const [page, block] of await diagramBlocks()) {
    const text = Deno.readTextFileSync(ROOT + page);
    const current = withBlock(text, block);
    if (current === text) continue;
    Deno.writeTextFileSync(ROOT + page, current);
    console.log(`redrew ${page}`);
  }
}
