/** What `--fault` takes: `KIND[:NAME=VALUE,...]`. */

import { UsageError } from "../firmware/errors.ts";
import { type Fields, type Format, integer, oneOf, parseFields } from "../firmware/fields.ts";
import { chooseName, quote } from "../firmware/suggest.ts";
import { type Device, MAIN_CONNECTOR } from "./device.ts";
import type { Direction } from "./wire.ts";

interface Nature {
  /** What it counts and strikes. A frame may go either way, and a reply is one to the host. */
  readonly target: "frame" | "reply" | "commit";
  /** The usual `ms`, for one that lasts: how long a frame is held up, or the power stays off. */
  readonly milliseconds?: number;
}

const NATURES = {
  "drop": { target: "frame" },
  "corrupt": { target: "frame" },
  "duplicate": { target: "frame" },
  "delay": { target: "frame", milliseconds: 1500 },
  "split": { target: "frame", milliseconds: 1 },
  "reorder": { target: "frame", milliseconds: 100 },
  "cut-before-commit": { target: "commit", milliseconds: 500 },
  "cut-after-commit": { target: "commit", milliseconds: 500 },
  "cut-mid-reply": { target: "reply", milliseconds: 500 },
  "pull-card": { target: "frame", milliseconds: 2000 },
  "fail-storage": { target: "commit" },
} as const satisfies Record<string, Nature>;

export type FaultKind = keyof typeof NATURES;
export const FAULT_KINDS = Object.keys(NATURES) as readonly FaultKind[];

export interface Fault {
  /** As it was given. */
  readonly text: string;
  readonly kind: FaultKind;
  /** It strikes once, at that frame or commit, or else each with the chance `rate`. */
  readonly nth?: number;
  readonly rate: number;
  readonly direction?: Direction;
  readonly milliseconds: number;
}

const RATE: Format<number> = {
  expects: "a number from 0 to 1, or a percentage",
  parse(text) {
    const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(text) ?? [];
    const rate = Number(digits) / (percent ? 100 : 1);
    return rate <= 1 ? rate : undefined;
  },
};

const PARAMETERS = {
  nth: { summary: "strike once, at this one", format: integer(1, 2 ** 31), optional: true },
  rate: { summary: "the chance for each", format: RATE, optional: true },
  direction: { summary: "to the device, or from it", format: oneOf("in", "out"), optional: true },
  ms: { summary: "how long it lasts", format: integer(1, 3_600_000), optional: true },
} as const satisfies Fields;

/** With neither `nth` nor `rate`, a fault strikes at its first chance. */
export function parseFault(text: string, device: Device): Fault {
  const [, name, list] = /^([^:]*):?(.*)$/s.exec(text)!;
  const kind = chooseName("fault", name.trim(), FAULT_KINDS) as FaultKind;
  const given = Object.fromEntries(list.split(",").filter(Boolean).map(splitParameter));
  const { nth, rate, direction, ms } = parseFields("fault parameter", PARAMETERS, given);
  if (nth !== undefined && rate !== undefined) {
    throw new UsageError("a fault takes nth or rate, not both");
  }
  const { target, milliseconds }: Nature = NATURES[kind];
  if (direction && target !== "frame") throw new UsageError(`${kind} takes no direction`);
  if (ms && !milliseconds) throw new UsageError(`${kind} takes no ms`);
  checkSuits(kind, device);
  return {
    text,
    kind,
    nth: rate === undefined ? nth ?? 1 : undefined,
    rate: rate ?? 0,
    direction: target === "reply" ? "out" : direction,
    milliseconds: ms ?? milliseconds ?? 0,
  };
}

export function strikesCommits({ kind }: Fault): boolean {
  return NATURES[kind].target === "commit";
}

function checkSuits(kind: FaultKind, { name, connectors }: Device): void {
  const { link, stream, divide } = connectors[MAIN_CONNECTOR];
  if (kind === "split" && !stream && !divide) {
    throw new UsageError(`split needs a stream of bytes, and ${link} carries whole packets`);
  }
  if (kind === "pull-card" && link !== "iso7816") {
    throw new UsageError(`pull-card needs a card, and ${name} is not one`);
  }
}

function splitParameter(text: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new UsageError(`${quote(text)} is not of the form NAME=VALUE`);
  return [name.trim(), value.trim()];
}
