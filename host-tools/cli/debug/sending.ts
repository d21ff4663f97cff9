/** The commands with which the user plays the device's host. */

import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { parseHex } from "../../../firmware/codec/hex.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { choose, quote } from "../../../firmware/suggest.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { describeBytes } from "../../debugger/narration.ts";
import type { Driver } from "../../drivers/driver.ts";
import { HttpClient } from "../../drivers/http.ts";
import { DRIVERS } from "../../drivers/mod.ts";
import { collectReply } from "../../drivers/reply.ts";
import { readText } from "../../system/files.ts";
import { formatFacts } from "../facts.ts";
import { parseAssignments } from "../options.ts";
import { act, actOnDevice } from "./action.ts";
import { type DebugCommands, required } from "./command.ts";

const HTTP_ONLY = "this device speaks HTTP: use call, or send METHOD PATH [BODY|@FILE]";

export const SENDING: DebugCommands = {
  call: {
    usage: "OPERATION [K=V]...",
    summary: "perform one of the driver's operations",
    maxWords: Infinity,
    async suggest(session, [name]) {
      const { operations } = await driverOf(session);
      if (name === undefined) return Object.keys(operations);
      return Object.keys(choose("operation", name, operations).parameters).map((key) => `${key}=`);
    },
    async run(session, [name, ...assignments]) {
      const { operations } = await driverOf(session);
      const operation = choose("operation", required(name, "the operation"), operations);
      const values = parseFields("argument", operation.parameters, parseAssignments(assignments));
      return await act(session, async () => {
        const result = await operation.run(await session.stage.host(), values);
        return (operation.render?.(result) ?? formatFacts(result)).trimEnd().split("\n");
      });
    },
  },
  send: {
    usage: "HEX | METHOD PATH [BODY]",
    summary: "send one message, such as an APDU or an HTTP request, and wait for the reply",
    maxWords: Infinity,
    run: (session, words) =>
      speaksHttp(session) ? request(session, words) : send(session, parseBytes(words)),
  },
  type: {
    usage: "TEXT",
    summary: 'send text in the same way, as in type "HELLO\\n"',
    maxWords: Infinity,
    run(session, words) {
      if (speaksHttp(session)) throw new UsageError(HTTP_ONLY);
      return send(session, encodeUtf8(required(words.join(" ") || undefined, "the text")));
    },
  },
  frame: {
    usage: "HEX",
    summary: "put one raw frame on the wire, such as a T=1 block",
    maxWords: Infinity,
    run(session, words) {
      if (speaksHttp(session)) throw new UsageError(HTTP_ONLY);
      const frame = parseBytes(words);
      return actOnDevice(session, ({ board }) => board.wire.inject("in", MAIN_CONNECTOR, frame));
    },
  },
};

async function driverOf({ board }: Debugger): Promise<Driver> {
  return (await DRIVERS[board.device.name]()).driver;
}

function speaksHttp({ board }: Debugger): boolean {
  return board.device.connectors[MAIN_CONNECTOR].link === "http";
}

function parseBytes(words: readonly string[]): Uint8Array {
  const text = required(words.join(" ") || undefined, "the hex");
  const bytes = parseHex(text);
  if (bytes?.length) return bytes;
  throw new UsageError(`${quote(text)} is not whole bytes in hex`);
}

async function send(session: Debugger, message: Uint8Array): Promise<string[]> {
  const driver = await driverOf(session);
  return await act(session, async () => {
    const { port } = await session.stage.host();
    await port.write(message);
    const reply = await collectReply(port, driver);
    return [`< ${reply.length > 0 ? describeBytes(reply).trimEnd() : "(no reply)"}`];
  });
}

function request(session: Debugger, words: readonly string[]): Promise<string[]> {
  const [method, path, given = ""] = words;
  if (!/^[a-z]+$/i.test(method) || !path?.startsWith("/")) throw new UsageError(HTTP_ONLY);
  if (words.length > 3) throw new UsageError("put a body with spaces in single quotes");
  const body = given.startsWith("@") ? readText(given.slice(1)) : given;
  const type = parseJson(body) === undefined ? "text/plain" : "application/json";
  const options = body === "" ? {} : { body, headers: { "content-type": type } };
  return act(session, async () => {
    const client = new HttpClient((await session.stage.host()).port);
    const response = await client.request(method.toUpperCase(), path, options);
    return `< ${response.status}\n${decodeUtf8(response.body)}`.trimEnd().split("\n");
  });
}
