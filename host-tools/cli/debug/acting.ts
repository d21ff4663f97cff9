import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { parseFault } from "../../../bus/fault.ts";
import { parseHex } from "../../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { integer, oneOf, parseAs, parseFields } from "../../../firmware/fields.ts";
import { choose, chooseName, quote } from "../../../firmware/suggest.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { formatFacts } from "../facts.ts";
import { parseAssignments } from "../options.ts";
import { DRIVERS } from "../../drivers/mod.ts";
import { collectReply } from "../../drivers/reply.ts";
import { Image } from "../../runtime/image.ts";
import type { Station } from "../../runtime/station.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { describeBytes, describeMoment } from "../../debugger/narration.ts";
import { TraceWriter } from "../../debugger/trace-writer.ts";
import { type DebugCommands, required } from "./command.ts";

const MILLISECONDS = integer(0, 366 * 24 * 3_600_000);

/**
 * Makes something happen after the present event, and follows it as `continue` would. What it
 * says of the outcome is left out if a breakpoint comes first.
 */
async function act(session: Debugger, action: () => Promise<string[]>): Promise<string[]> {
  const dropped = session.takeOver();
  const outcome = await action().catch((error) => {
    if (error instanceof Failure && !(error instanceof UsageError)) return [error.message];
    throw error;
  });
  const stopped = session.cursor.forward(session.breaks);
  return [
    ...dropped > 0 ? [`${dropped} later events are dropped`] : [],
    ...stopped ? [] : outcome,
    describeMoment(session),
  ];
}

function actOnDevice(session: Debugger, action: (station: Station) => void): Promise<string[]> {
  return act(session, async () => {
    const station = await session.stage.station();
    action(station);
    // The automatic user answers at once.
    station.board.clock.advance(0);
    return [];
  });
}

/** Hex, or text in double quotes with the escapes of JSON. */
function parseBytes(words: readonly string[], quoted: boolean): Uint8Array {
  const text = words.join(" ");
  const bytes = quoted ? encodeUtf8(text) : parseHex(text);
  if (bytes?.length) return bytes;
  throw new UsageError(`${quote(text)} is not whole bytes in hex`);
}

async function send(session: Debugger, request: Uint8Array): Promise<string[]> {
  const { driver } = await DRIVERS[session.board.device.name]();
  return await act(session, async () => {
    const { port } = await session.stage.host();
    await port.write(request);
    const reply = await collectReply(port, driver);
    return [`< ${reply.length > 0 ? describeBytes(reply).trimEnd() : "(no reply)"}`];
  });
}

export const ACTING: DebugCommands = {
  send: {
    usage: "HEX",
    summary: "send as a host does, such as one APDU, and wait for the reply",
    run: (session, words) => send(session, parseBytes(words, false)),
  },
  type: {
    usage: "TEXT",
    summary: 'send text in the same way, as in type "HELLO\\n"',
    run: (session, words) => send(session, parseBytes([required(words[0], "the text")], true)),
  },
  call: {
    usage: "OPERATION [K=V]...",
    summary: "perform one of the driver's operations",
    async run(session, [name, ...assignments]) {
      const { driver } = await DRIVERS[session.board.device.name]();
      const operation = choose("operation", required(name, "the operation"), driver.operations);
      const values = parseFields("argument", operation.parameters, parseAssignments(assignments));
      return await act(session, async () => {
        const result = await operation.run(await session.stage.host(), values);
        return (operation.render?.(result) ?? formatFacts(result)).trimEnd().split("\n");
      });
    },
  },
  frame: {
    usage: "HEX",
    summary: "put one raw frame on the wire, such as a T=1 block",
    run(session, words) {
      const frame = parseBytes(words, false);
      return actOnDevice(session, ({ board }) => board.wire.inject("in", MAIN_CONNECTOR, frame));
    },
  },
  press: {
    usage: "BUTTON",
    summary: "press a button",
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
    suggest: () => ["on", "off"],
    run(session, [word]) {
      const power = parseAs("power", oneOf("on", "off"), required(word, "on or off")) === "on";
      return actOnDevice(session, ({ board }) => board.apply({ power }));
    },
  },
  fault: {
    usage: "SPEC",
    summary: "arm what --fault takes",
    run(session, [word]) {
      const fault = parseFault(required(word, "the fault"), session.board.device);
      return actOnDevice(session, ({ saboteur }) => saboteur.add(fault));
    },
  },
  save: {
    usage: "IMAGE",
    summary: "make an image of what is stored at the present moment",
    run({ board: { device, clock, medium } }, [path]) {
      Image.create(required(path, "the image's path"), device.name, clock.now, contentsOf(medium));
      return [`saved ${path}`];
    },
  },
  record: {
    usage: "TRACE",
    summary: "write the whole session as a trace",
    run({ board, events, stage: { timeline } }, [word]) {
      const path = required(word, "the trace's path");
      using writer = new TraceWriter(path, board.device.name, timeline.beginning);
      for (const event of events) writer.append(event);
      return [`saved ${path}`];
    },
  },
};
