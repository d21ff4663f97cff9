/** What `--fault` takes: `KIND[:NAME=VALUE,...]`. */

import { UsageError } from "../firmware/errors.ts";
import { type Fields, type Format, integer, oneOf, parseFields } from "../firmware/fields.ts";
import { chooseName, quote } from "../firmware/suggest.ts";
import { type Device, MAIN_CONNECTOR } from "./device.ts";
import type { Direction } from "./wire.ts";

/** Each kind with its usual `ms`: how long a frame is held up, or the power stays off. */
const USUAL_MILLISECONDS = {
  "drop": 0,
  "corrupt": 0,
  "duplicate": 0,
  "delay": 1500,
  "split": 1,
  "reorder": 100,
  "cut-before-commit": 500,
  "cut-after-commit": 500,
  "cut-mid-reply": 500,
  "pull-card": 2000,
  "fail-storage": 0,
} as const;

export type FaultKind = keyof typeof USUAL_MILLISECONDS;
export const FAULT_KINDS = Object.keys(USUAL_MILLISECONDS) as readonly FaultKind[];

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
  ms: { summary: "how long it lasts", format: integer(0, 3_600_000), optional: true },
} as const satisfies Fields;

/** With neither `nth` nor `rate`, a fault strikes at its first chance. */
export function parseFault(text: string, device: Device): Fault {
  const [, name, list] = /^([^:]*):?(.*)$/s.exec(text)!;
  const kind = chooseName("fault", name, FAULT_KINDS) as FaultKind;
  const given = Object.fromEntries(list.split(",").filter(Boolean).map(splitParameter));
  const { nth, rate, direction, ms } = parseFields("fault parameter", PARAMETERS, given);
  if (nth !== undefined && rate !== undefined) {
    throw new UsageError("a fault takes nth or rate, not both");
  }
  const { link, stream } = device.connectors[MAIN_CONNECTOR];
  if (kind === "split" && !stream) {
    throw new UsageError(`${link} carries whole packets, which cannot split`);
  }
  if (kind === "pull-card" && link !== "iso7816") throw new UsageError(`${device.name} is no card`);
  return {
    text,
    kind,
    nth: rate === undefined ? nth ?? 1 : undefined,
    rate: rate ?? 0,
    direction: kind === "cut-mid-reply" ? "out" : direction,
    milliseconds: ms ?? USUAL_MILLISECONDS[kind],
  };
}

function splitParameter(text: string): [string, string] {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new UsageError(`${quote(text)} is not of the form NAME=VALUE`);
  return [name.trim(), value.trim()];
}
