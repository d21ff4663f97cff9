import { UsageError } from "../../../firmware/errors.ts";
import { integer, parseAs } from "../../../firmware/fields.ts";
import { choose } from "../../../firmware/suggest.ts";
import { BREAKPOINT_KINDS, parseBreakpoint, statesOf } from "../../debugger/breakpoints.ts";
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

type Travel = (session: Debugger, wanted: Wanted) => Promise<string[]>;

const forward: Travel = async (session, wanted) => {
  const found = await session.forward(wanted);
  const ending = session.stage.live ? "the device is held" : "the session goes no further";
  return [describeMoment(session), ...found ? [] : [ending]];
};

const backward: Travel = (session, wanted) => {
  session.cursor.backward(wanted);
  return Promise.resolve([describeMoment(session)]);
};

function stepping(summary: string, travel: Travel): DebugCommand {
  return {
    usage: `[${Object.keys(UNITS).join("|")}] [N]`,
    summary,
    suggest: () => Object.keys(UNITS),
    run(session, words) {
      const [unit, count = "1"] = /^\d*$/.test(words[0] ?? "") ? ["transition", ...words] : words;
      const counts = choose("unit", unit, UNITS);
      let left = parseAs("the count", COUNT, count);
      return travel(session, (moment) => counts(moment, session) && --left === 0);
    },
  };
}

export const MOVING: DebugCommands = {
  step: stepping("go forwards, by one transition unless told otherwise", forward),
  back: stepping("go backwards in the same way", backward),
  continue: {
    summary: "go forwards to a breakpoint or a firmware bug",
    run: (session) => forward(session, session.breaks),
  },
  reverse: {
    summary: "continue backwards",
    run: (session) => backward(session, session.breaks),
  },
  goto: {
    usage: "N|start|end",
    summary: "go to the end of an event",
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
    summary: "list breakpoints, or stop at: state STATE, transition [MACHINE [FROM [TO]]], " +
      "command [NAME], write [KEY], note [TEXT]",
    suggest({ board: { device } }, [kind]) {
      if (kind === undefined) return BREAKPOINT_KINDS;
      if (kind === "state") return statesOf(device);
      return kind === "transition" ? device.charts.map(({ name }) => name) : [];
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
    run({ breakpoints }, [word]) {
      if (word === undefined) breakpoints.clear();
      else if (!breakpoints.delete(parseAs("the breakpoint", COUNT, word))) {
        throw new UsageError(`there is no breakpoint ${word}`);
      }
      return [];
    },
  },
};
