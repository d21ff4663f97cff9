/** The serial line's traffic in words. */

import type { Decoder } from "../../bus/device.ts";
import { formatHex, formatHexNumber } from "../../firmware/codec/hex.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import {
  decodeReply,
  decodeRequest,
  NAK,
  PREAMBLE,
  type Request,
  splitTraffic,
  SYN,
} from "./frame.ts";
import {
  Command,
  COMMAND_NAMES,
  ERROR_TEXTS,
  ErrorCode,
  Warning,
  WARNING_TEXTS,
} from "./protocol.ts";
import { PARAMETERS } from "./settings.ts";

const MAX_NOISE_SHOWN = 16;
const PUBLIC_PARAMETERS = Object.entries(PARAMETERS)
  .filter(([, parameter]) => !("secret" in parameter))
  .map(([name]) => name);

export function createDecoder(): Decoder {
  const unfinished: Record<string, Uint8Array> = { in: new Uint8Array(), out: new Uint8Array() };
  return (direction, bytes) => {
    const { pieces, rest } = splitTraffic(Uint8Array.from([...unfinished[direction], ...bytes]));
    unfinished[direction] = rest;
    const describe = direction === "in" ? describeFromTill : describeFromDevice;
    return pieces.map((piece) => ({ layer: "sdc", text: describe(piece) }));
  };
}

function describeFromTill(piece: Uint8Array): string {
  if (piece[0] !== PREAMBLE) return describeNoise(piece);
  const request = decodeRequest(piece);
  if (request instanceof Malformed) return `bad frame: ${request.reason}`;
  const { command, data } = request;
  return describeFrame(request, command === Command.writeParameter ? hideSecret(data) : data);
}

function describeFromDevice(piece: Uint8Array): string {
  if (piece[0] === NAK) return "NAK";
  if (piece[0] === SYN) return "SYN";
  if (piece[0] !== PREAMBLE) return describeNoise(piece);
  const reply = decodeReply(piece);
  if (reply instanceof Malformed) return `bad frame: ${reply.reason}`;
  const { command, data, error, warning } = reply;
  return [
    describeFrame(reply, command === Command.readParameter ? hideSecret(data) : data),
    error === ErrorCode.none ? "" : `: E${error} ${ERROR_TEXTS[error] ?? "unknown error"}`,
    warning === Warning.none ? "" : ` (${WARNING_TEXTS[warning] ?? `warning ${warning}`})`,
  ].join("");
}

function describeFrame({ sequence, command }: Request, data: string): string {
  const name = COMMAND_NAMES[command] ?? "unknown command";
  const head = `SEQ ${formatHexNumber(sequence)} ${formatHexNumber(command)} ${name}`;
  return data === "" ? head : `${head} ${showText(data)}`;
}

function describeNoise(bytes: Uint8Array): string {
  const more = bytes.length > MAX_NOISE_SHOWN ? ` and ${bytes.length - MAX_NOISE_SHOWN} more` : "";
  return `noise: ${formatHex(bytes.subarray(0, MAX_NOISE_SHOWN), " ")}${more}`;
}

/** Shows a value only under a name known to be public, as a misspelt name may carry a key. */
function hideSecret(data: string): string {
  const [name] = /^[a-z]{0,12}\d?/i.exec(data)!;
  return data === name || PUBLIC_PARAMETERS.includes(name.toLowerCase()) ? data : `${name},...`;
}

/** In quotes, with no character that a terminal would obey. */
function showText(text: string): string {
  const escape = (character: string): string => `\\u00${character.charCodeAt(0).toString(16)}`;
  return JSON.stringify(text).replace(/[\x7f-\x9f]/g, escape);
}
