/** Moments, frames and storage changes in words. */

import type { Device } from "../../bus/device.ts";
import type { Input, Mishap } from "../../bus/input.ts";
import { formatHex, formatHexNumber } from "../../firmware/codec/hex.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import type { Changes } from "../../firmware/storage.ts";
import type { Stop } from "./cursor.ts";
import type { Debugger } from "./debugger.ts";
import type { DecodedFrame } from "./traffic.ts";

const EXCERPT_BYTES = 32;
const EXCERPT_CHARACTERS = 120;

/** Where the debugger is, on one line. */
export function describeMoment(session: Debugger): string {
  const { event, stop } = session.cursor.moment;
  if (event < 0) return `the beginning, before ${countEvents(session.events.length)}`;
  const breakpoint = session.breakpointAt(stop);
  return `${breakpoint ? `breakpoint ${breakpoint}, ` : ""}event ${event + 1} of ` +
    `${session.events.length}: ${describeStop(session, event, stop)}`;
}

export function countEvents(count: number): string {
  return `${count} event${count === 1 ? "" : "s"}`;
}

export function formatStatus(code: number | string): string {
  return typeof code === "number" ? formatHexNumber(code) : code;
}

export function describeStop(session: Debugger, event: number, stop: Stop): string {
  switch (stop.type) {
    case "input":
      return describeInput(session, event) + describeFaults(stop.faults);
    case "end":
      return `done (${describeInput(session, event)})`;
    case "transition":
      return `${stop.machine}: ${stop.from} -> ${stop.to}`;
    case "command":
      return `command ${stop.name}`;
    case "status":
      return `status ${formatStatus(stop.code)}`;
    case "note":
      return `note: ${stop.text}`;
    case "crash":
      return `firmware bug, device reset: ${stop.text}`;
    case "sent":
      return `${arrowOf(session.board.device, stop.connector, "out")} ${excerpt(stop.frame)}`;
    case "commit":
      return `commit ${[...stop.changes.values.keys(), ...stop.changes.logs.keys()].join(", ")}`;
    case "mishap":
      return `fault: ${describeMishap(stop.mishap)}; the output so far is lost`;
  }
}

export function describeFaults(faults: readonly string[]): string {
  return faults.map((text) => ` [fault: ${text}]`).join("");
}

export function describeInput({ events, traffic, board }: Debugger, event: number): string {
  const input: Input = events[event].input;
  if ("frame" in input) return summarise(board.device, traffic.framesOf(event)[0]);
  if ("timer" in input) return `timer ${input.name}`;
  if ("power" in input) return `power ${input.power ? "on" : "off"}`;
  return "button" in input ? `press ${input.button}` : `signal ${input.signal} ${input.text}`;
}

/** By the highest layer that it completes. */
export function summarise(device: Device, frame: DecodedFrame): string {
  const text = frame.layers.findLast(({ detail }) => !detail)?.text ?? excerpt(frame.frame);
  return `${arrowOf(device, frame.connector, frame.direction)} ${text}`;
}

export function describeLayers(device: Device, frame: DecodedFrame): string[] {
  return [
    `${arrowOf(device, frame.connector, frame.direction)} ${describeBytes(frame.frame)}`,
    ...frame.layers.map(({ layer, text }) => `  ${layer}: ${text}`),
  ];
}

export function describeChanges({ values, logs }: Changes): string[] {
  return [
    ...[...values].map(([key, value]) => value ? `${key} = ${excerpt(value)}` : `${key} removed`),
    ...[...logs].flatMap(([log, { first, next, appended }]) => [
      `${log} holds ${next - first} records from position ${first}`,
      ...appended.map((record, at) =>
        `${log}[${next - appended.length + at}] = ${excerpt(record)}`
      ),
    ]),
  ];
}

/** As text if they are text, and otherwise in hex. */
export function describeBytes(bytes: Uint8Array): string {
  return isText(bytes) ? decodeUtf8(bytes) : formatHex(bytes, " ");
}

export function excerpt(bytes: Uint8Array): string {
  const limit = isText(bytes) ? EXCERPT_CHARACTERS : EXCERPT_BYTES;
  if (bytes.length === 0) return "(empty)";
  if (bytes.length <= limit) return describeBytes(bytes);
  const start = bytes.subarray(0, limit);
  return `${isText(bytes) ? decodeUtf8(start) : formatHex(start, " ")} ... (${bytes.length} bytes)`;
}

function describeMishap(mishap: Mishap): string {
  return "message" in mishap ? `${mishap.kind} (${mishap.message})` : mishap.kind;
}

function isText(bytes: Uint8Array): boolean {
  return bytes.length > 2 && !/[\p{Cc}\ufffd]/u.test(decodeUtf8(bytes).replace(/\r?\n/g, ""));
}

function arrowOf({ connectors }: Device, connector: number, direction: "in" | "out"): string {
  return `${connectors[connector]?.name ?? connector} ${direction === "in" ? ">" : "<"}`;
}
