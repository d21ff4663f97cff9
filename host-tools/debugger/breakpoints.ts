import type { Device } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Chart } from "../../firmware/machine.ts";
import { choose, chooseName } from "../../firmware/suggest.ts";
import type { Stop } from "./cursor.ts";
import { formatStatus } from "./narration.ts";

export interface Breakpoint {
  readonly text: string;
  matches(stop: Stop): boolean;
}

type Matcher = (words: readonly string[], device: Device) => Breakpoint["matches"];

const KINDS: Readonly<Record<string, Matcher>> = {
  state(words, device) {
    if (words.length === 0) throw new UsageError("name a state, as in STATE or MACHINE.STATE");
    const wanted = statesNamed(words.join(" "), device);
    return (stop) => stop.type === "transition" && wanted.includes(`${stop.machine}.${stop.to}`);
  },
  transition([machine, ...ends], { charts }) {
    if (ends.length > 2) {
      throw new UsageError("a transition is MACHINE FROM TO; quote a name with spaces");
    }
    const chart = machine === undefined ? undefined : chartNamed(machine, charts);
    const [from, to] = ends.map((name) =>
      name === "*" ? undefined : chooseName("state", name, Object.keys(chart!.transitions))
    );
    return (stop) =>
      stop.type === "transition" && stop.machine === (chart?.name ?? stop.machine) &&
      stop.from === (from ?? stop.from) && stop.to === (to ?? stop.to);
  },
  command: (words) => (stop) => stop.type === "command" && mentions(stop.name, words),
  status: (words) => (stop) => stop.type === "status" && mentions(formatStatus(stop.code), words),
  write: (words) => (stop) =>
    stop.type === "commit" &&
    [...stop.changes.values.keys(), ...stop.changes.logs.keys()].some((key) =>
      mentions(key, words)
    ),
  note: (words) => (stop) => stop.type === "note" && mentions(stop.text, words),
  fault: (words) => (stop) =>
    stop.type === "mishap"
      ? mentions(stop.mishap.kind, words)
      : stop.type === "input" && stop.faults.some((text) => mentions(text, words)),
};

export const BREAKPOINT_KINDS = Object.keys(KINDS);

export function parseBreakpoint(words: readonly string[], device: Device): Breakpoint {
  const [kind, ...rest] = words;
  return { text: words.join(" "), matches: choose("breakpoint", kind, KINDS)(rest, device) };
}

/** Each as `MACHINE.STATE`. */
export function statesOf({ charts }: Device): string[] {
  return charts.flatMap(({ name, transitions }) =>
    Object.keys(transitions).map((state) => `${name}.${state}`)
  );
}

function statesNamed(name: string, device: Device): string[] {
  const all = statesOf(device);
  const bare = all.filter((state) => state.toLowerCase().endsWith(`.${name.toLowerCase()}`));
  return bare.length > 0 ? bare : [chooseName("state", name, all)];
}

export function chartNamed(name: string, charts: readonly Chart[]): Chart {
  return choose("machine", name, Object.fromEntries(charts.map((chart) => [chart.name, chart])));
}

/** A descriptor lists no commands or keys, so these match by any part of the name. */
function mentions(name: string, words: readonly string[]): boolean {
  return name.toLowerCase().includes(words.join(" ").toLowerCase());
}
