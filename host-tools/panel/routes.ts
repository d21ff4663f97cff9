/** What can be asked of one device, under `/api/devices/ID`. */

import { UsageError } from "../../firmware/errors.ts";
import {
  BOOLEAN,
  type Fields,
  integer,
  matching,
  TEXT,
  type ValuesOf,
} from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import type { Control } from "../runtime/protocol.ts";
import { ISO_TIME } from "../system/iso-time.ts";
import type { DeviceDescription, DeviceState, DeviceView } from "./api-types.ts";
import { parseBody } from "./body.ts";
import { Rejection, STATUS } from "./responses.ts";

const MAX_WAIT_MILLISECONDS = 600_000;
const CENTURY_MILLISECONDS = 36_525 * 86_400_000;

/** A device on its worker. */
export interface Remote {
  description(): Promise<DeviceDescription>;
  state(): Promise<DeviceState>;
  /** Gives undefined if the time runs out. */
  waitFor(text: string, milliseconds: number): Promise<DeviceState | undefined>;
  control(control: Control): Promise<boolean | void>;
  events(): Promise<Response>;
}

/** Gives a response, or else a value to send as JSON. */
type Action = (device: Remote, body: Uint8Array) => Promise<object>;

const BUTTON = { button: { summary: "its name", format: TEXT } } as const;
const SIGNAL = {
  name: { summary: "the signal's name", format: TEXT },
  text: { summary: "what it carries", format: TEXT, default: "" },
} as const;
const POWER = { on: { summary: "whether it has power", format: BOOLEAN } } as const;
const FAULT = { fault: { summary: "as --fault takes it", format: TEXT } } as const;
const CLOCK = {
  advance: { summary: "milliseconds", format: integer(0, CENTURY_MILLISECONDS), optional: true },
  to: { summary: "a later time", format: ISO_TIME, optional: true },
} as const;
const WAIT = {
  text: { summary: "a part of the screen", format: matching(/\S/, "text that is not blank") },
  timeout: { summary: "milliseconds", format: integer(0, MAX_WAIT_MILLISECONDS), default: "10000" },
} as const;

/** By the last part of the path, and then by method. */
export const ROUTES: Readonly<Record<string, Readonly<Record<string, Action>>>> = {
  "": { GET: view },
  press: { POST: controlling(BUTTON, ({ button }) => ({ type: "press", button })) },
  signal: { POST: controlling(SIGNAL, ({ name, text }) => ({ type: "signal", name, text })) },
  wait: { POST: wait },
  power: { POST: controlling(POWER, ({ on }) => ({ type: "power", on })) },
  insert: { POST: controlling({}, () => ({ type: "power", on: true })) },
  remove: { POST: controlling({}, () => ({ type: "power", on: false })) },
  clock: { POST: controlling(CLOCK, clockControl) },
  faults: {
    GET: async (device) => ({ faults: (await device.state()).faults }),
    POST: controlling(FAULT, ({ fault }) => ({ type: "add-fault", fault })),
    DELETE: controlling({}, () => ({ type: "clear-faults" })),
  },
  pause: { POST: controlling({}, () => ({ type: "pause" })) },
  resume: { POST: controlling({}, () => ({ type: "resume" })) },
  step: { POST: step },
  events: { GET: (device) => device.events() },
};

function controlling<Declared extends Fields>(
  fields: Declared,
  controlOf: (values: ValuesOf<Declared>) => Control,
): Action {
  return async (device, body) => {
    await device.control(controlOf(parseBody(fields, body)));
    return await device.state();
  };
}

async function view(device: Remote): Promise<DeviceView> {
  return { ...await device.description(), ...await device.state() };
}

async function wait(device: Remote, body: Uint8Array): Promise<DeviceState> {
  const { text, timeout } = parseBody(WAIT, body);
  const state = await device.waitFor(text, timeout);
  if (state) return state;
  const shown = (await device.state()).screen.join(" | ") || "nothing";
  const problem = `the screen did not show ${quote(text)} within ${timeout} ms; it shows ${shown}`;
  throw new Rejection(STATUS.timeOut, problem);
}

async function step(device: Remote, body: Uint8Array): Promise<object> {
  parseBody({}, body);
  const stepped = await device.control({ type: "step" });
  return { ...await device.state(), stepped };
}

function clockControl({ advance, to }: ValuesOf<typeof CLOCK>): Control {
  if (to === undefined && advance !== undefined) return { type: "advance", milliseconds: advance };
  if (to !== undefined && advance === undefined) return { type: "advance-to", time: to };
  throw new UsageError("give either advance, in milliseconds, or to, a time");
}
