import { UsageError } from "../../../firmware/errors.ts";
import { integer, parseAs } from "../../../firmware/fields.ts";
import { choose } from "../../../firmware/suggest.ts";
import {
  BREAKPOINT_KINDS,
  chartNamed,
  parseBreakpoint,
  statesOf,
} from "../../debugger/breakpoints.ts";
import type { Moment, Wanted } from "../../debugger/cursor.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { describeMoment } from "../../debugger/narration.ts";
import { type DebugCommand, type DebugCommands, required } from "./command.ts";

const COUNT = integer(1, 2 ** 31);

const UNITS: Readonly<Record<string, (moment: Moment, session: Debugger) => boolean>> = {
  transition: ({ stop }) => stop.type === "transition",
  event: ({ stop }) => stop.type === "end",
  frame: ({ stop, event }, { events }) =>
    stop.type === "sent" || (stop.type === "input" && "frame" in events[event].input),
};

async function travel(
  session: Debugger,
  direction: "forward" | "backward",
  wanted: Wanted,
): Promise<string[]> {
  const arrival = await session[direction](wanted);
  const ending = arrival === "interrupted" ? "interrupted" : "the session goes no further";
  return [describeMoment(session), ...arrival === "found" ? [] : [ending]];
}

function stepping(summary: string, direction: "forward" | "backward"): DebugCommand {
  return {
    usage: `[${Object.keys(UNITS).join("|")}] [N]`,
    summary,
    maxWords: 2,
    suggest: () => Object.keys(UNITS),
    run(session, words) {
      const countFirst = /^-?\d/.test(words[0] ?? "");
      const [unit = "transition", count = "1"] = countFirst ? [words[1], words[0]] : words;
      const counts = choose("unit", unit.replace(/s$/i, ""), UNITS);
      let left = parseAs("the count", COUNT, count);
      return travel(session, direction, (moment) => counts(moment, session) && --left === 0);
    },
  };
}

export const MOVING: DebugCommands = {
  step: stepping("go forwards, by one transition unless told otherwise", "forward"),
  back: stepping("go backwards in the same way", "backward"),
  continue: {
    summary: "go forwards to a breakpoint or a firmware bug",
    run: (session) => travel(session, "forward", session.breaks),
  },
  reverse: {
    summary: "continue backwards",
    run: (session) => travel(session, "backward", session.breaks),
  },
  goto: {
    usage: "N|start|end",
    summary: "go to the end of an event",
    maxWords: 1,
    suggest: () => ["start", "end"],
    run(session, [word]) {
      const { length } = session.events;
      const place = required(word, "the event").replace(/^start$/i, "0")
        .replace(/^end$/i, `${length}`);
      session.cursor.goTo(parseAs("the event", integer(0, length), place));
      return [describeMoment(session)];
    },
  },
  break: {
    usage: "[KIND [NAME]...]",
    summary: `list breakpoints, or stop at a ${BREAKPOINT_KINDS.join(", ")}`,
    maxWords: Infinity,
    suggest({ board: { device } }, [kind, machine]) {
      if (kind === undefined) return BREAKPOINT_KINDS;
      if (kind === "state") return statesOf(device);
      if (kind !== "transition") return [];
      if (machine === undefined) return device.charts.map(({ name }) => name);
      return Object.keys(chartNamed(machine, device.charts).transitions);
    },
    run(session, words) {
      if (words.length === 0) {
        return [...session.breakpoints].map(([at, { text }]) => `${at} ${text}`);
      }
      const breakpoint = parseBreakpoint(words, session.board.device);
      return [`breakpoint ${session.addBreakpoint(breakpoint)}: ${breakpoint.text}`];
    },
  },
  delete: {
    usage: "[N]",
    summary: "remove a breakpoint, or all of them",
    maxWords: 1,
    run({ breakpoints }, [word]) {
      if (word === undefined) breakpoints.clear();
      else if (!breakpoints.delete(parseAs("the breakpoint", COUNT, word))) {
        throw new UsageError(`there is no breakpoint ${word}`);
      }
      return [];
    },
  },
};
