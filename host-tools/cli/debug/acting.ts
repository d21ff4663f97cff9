import { FAULT_KINDS, parseFault } from "../../../bus/fault.ts";
import { integer, oneOf, parseAs } from "../../../firmware/fields.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import { TraceWriter } from "../../debugger/trace-writer.ts";
import { Image } from "../../runtime/image.ts";
import { act, actOnDevice } from "./action.ts";
import { type DebugCommands, required } from "./command.ts";

const MILLISECONDS = integer(0, 366 * 24 * 3_600_000);

export const ACTING: DebugCommands = {
  press: {
    usage: "BUTTON",
    summary: "press a button",
    maxWords: 1,
    suggest: ({ board }) => Object.keys(board.device.buttons ?? {}),
    run(session, [word]) {
      const buttons = Object.keys(session.board.device.buttons ?? {});
      const button = chooseName("button", required(word, "the button"), buttons);
      return actOnDevice(session, ({ board }) => board.press(button));
    },
  },
  signal: {
    usage: "NAME [TEXT]",
    summary: "give text from beside the wire, such as a PIN",
    maxWords: Infinity,
    suggest: ({ board }) => Object.keys(board.device.signals ?? {}),
    run(session, [word, ...text]) {
      const signals = Object.keys(session.board.device.signals ?? {});
      const signal = chooseName("signal", required(word, "the signal"), signals);
      return actOnDevice(session, ({ board }) => board.signal(signal, text.join(" ")));
    },
  },
  advance: {
    usage: "MILLISECONDS",
    summary: "let time pass",
    maxWords: 1,
    run(session, [word]) {
      const milliseconds = parseAs("the time", MILLISECONDS, required(word, "the time"));
      return act(session, async () => {
        const { stage } = session;
        if (stage.live) (await stage.station()).board.clock.advance(milliseconds);
        else await (await stage.host()).advance(milliseconds);
        return [];
      });
    },
  },
  power: {
    usage: "on|off",
    summary: "cut or restore the power",
    maxWords: 1,
    suggest: () => ["on", "off"],
    run(session, [word]) {
      const power = parseAs("power", oneOf("on", "off"), required(word, "on or off")) === "on";
      return actOnDevice(session, ({ board }) => board.apply({ power }));
    },
  },
  fault: {
    usage: "SPEC",
    summary: "arm what --fault takes, for what happens next",
    maxWords: 1,
    suggest: () => FAULT_KINDS,
    run({ stage, board }, [word]) {
      stage.arm(parseFault(required(word, "the fault"), board.device));
      return [`armed ${word}`];
    },
  },
  save: {
    usage: "IMAGE",
    summary: "make an image of what is stored at the present moment",
    maxWords: 1,
    run({ board: { device, clock, medium } }, [path]) {
      Image.create(required(path, "the image's path"), device.name, clock.now, contentsOf(medium));
      return [`saved ${path}`];
    },
  },
  record: {
    usage: "TRACE",
    summary: "write the whole session as a trace",
    maxWords: 1,
    run({ board, events, stage: { timeline } }, [word]) {
      const path = required(word, "the trace's path");
      using writer = new TraceWriter(path, board.device.name, timeline.beginning);
      for (const event of events) writer.append(event);
      return [`saved ${path}`];
    },
  },
};
