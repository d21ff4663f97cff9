import { UsageError } from "../../../firmware/errors.ts";
import { integer, parseAs } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import { chartNamed } from "../../debugger/breakpoints.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { describeTimer, Memory } from "../../debugger/memory.ts";
import {
  describeBytes,
  describeChanges,
  describeFaults,
  describeInput,
  describeLayers,
  describeMoment,
  describeStop,
  excerpt,
} from "../../debugger/narration.ts";
import type { DebugCommands } from "./command.ts";

const COUNT = integer(1, 1_000_000);
const LISTED_EVENTS = 10;
const POWER_OFF = ["the power is off"];

export const SHOWING: DebugCommands = {
  where: {
    summary: "show the present event, step by step",
    run(session) {
      const { event, index } = session.cursor.moment;
      const time = new Date(session.now).toISOString();
      if (event < 0) return [describeMoment(session), time];
      const steps = session.cursor.stops().map((stop, at) =>
        `${at === index ? "=>" : "  "} ${
          stop.type === "end" ? "done" : describeStop(session, event, stop)
        }`
      );
      return [`event ${event + 1} of ${session.events.length}, at ${time}`, ...steps];
    },
  },
  events: {
    usage: "[N]",
    summary: "list the events around the present one",
    maxWords: 1,
    run(session, [word = `${LISTED_EVENTS}`]) {
      const { events, cursor: { moment }, stage: { timeline: { beginning } } } = session;
      const count = parseAs("the count", COUNT, word);
      const first = Math.max(0, Math.min(moment.event - (count >> 1), events.length - count));
      return events.slice(first, first + count).map(
        ({ time, faults = [] }, offset) => {
          const event = first + offset;
          const marker = event === moment.event ? "=>" : "  ";
          const input = describeInput(session, event) + describeFaults(faults);
          return `${marker} ${event + 1}  +${time - beginning.time} ms  ${input}`;
        },
      );
    },
  },
  machines: {
    usage: "[MACHINE]",
    summary: "show each machine's state, or one's variables and buffers",
    maxWords: Infinity,
    suggest: ({ board }) => board.device.charts.map(({ name }) => name),
    run({ board, now }, words) {
      if (!board.powered) return POWER_OFF;
      const memory = new Memory(board, now);
      const name = words.length > 0
        ? chartNamed(words.join(" "), board.device.charts).name
        : undefined;
      return memory.machines().flatMap(({ machine, path }) => {
        const heading = `${machine.chart.name}: ${machine.state}${path && ` (ram ${path})`}`;
        if (name === undefined) return [heading];
        return machine.chart.name === name ? [heading, ...indent(memory.list(machine))] : [];
      });
    },
  },
  ram: {
    usage: "[PATH]",
    summary: "show the firmware's fields, or all of the one at a path",
    maxWords: 1,
    run: ({ board, now }, [path = ""]) =>
      board.powered ? new Memory(board, now).show(path) : POWER_OFF,
  },
  timers: {
    summary: "show the firmware's timers",
    run: ({ board: { timers }, now }) =>
      timers.map((timer) => `${timer.name}: ${describeTimer(timer, now)}`),
  },
  screen: {
    summary: "show the screen and the LEDs",
    run: ({ board: { panel } }) => [
      ...panel.screen,
      ...Object.entries(panel.leds).map(([name, lit]) => `LED ${name}: ${lit ? "on" : "off"}`),
    ],
  },
  changes: {
    summary: "show what the present event stores",
    run: ({ cursor }) =>
      cursor.stops().flatMap((stop) => stop.type === "commit" ? describeChanges(stop.changes) : []),
  },
  storage: {
    usage: "[KEY | LOG POSITION]",
    summary: "list what is stored, secrets included, or show one value or record",
    maxWords: 2,
    suggest: ({ board: { storage, medium } }) => [...storage.keys(""), ...medium.logNames()],
    run: (session, [key, position]) =>
      key === undefined ? listStorage(session) : [readStorage(session, key, position)],
  },
  frames: {
    usage: "[N]",
    summary: "decode the frames of the present event, or of the last N, layer by layer",
    maxWords: 1,
    run({ cursor: { moment }, traffic, board }, [word = "1"]) {
      const count = Math.min(parseAs("the count", COUNT, word), moment.event + 1);
      return Array.from({ length: count }, (_, at) => moment.event + 1 - count + at)
        .flatMap((event) => traffic.framesOf(event))
        .flatMap((frame) => describeLayers(board.device, frame));
    },
  },
};

function listStorage({ board: { storage, medium } }: Debugger): string[] {
  return [
    ...storage.keys("").map((key) => `${key} = ${excerpt(storage.read(key)!)}`),
    ...medium.logNames().sort().map((log) => {
      const { first, next } = storage.span(log);
      return `${log} holds ${next - first} records from position ${first}`;
    }),
  ];
}

function readStorage({ board: { storage } }: Debugger, key: string, position?: string): string {
  const bytes = position === undefined
    ? storage.read(key)
    : storage.record(key, parseAs("the position", integer(0, Number.MAX_SAFE_INTEGER), position));
  if (bytes !== undefined) return describeBytes(bytes);
  const what = position === undefined ? "no value is" : `record ${position} is not`;
  throw new UsageError(`${what} stored under ${quote(key)}`);
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
