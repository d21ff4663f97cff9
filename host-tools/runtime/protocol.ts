/** The messages between the supervisor and its workers. */

import type { Facts } from "../../bus/device.ts";
import type { Handover } from "../gadgets/gadget.ts";
import type { StreamEvent } from "../panel/api-types.ts";
import type { DeviceEvent } from "./events.ts";
import type { StationOptions } from "./station.ts";
import type { TargetOptions } from "./target.ts";

/** One board to run. */
export interface Plan extends TargetOptions, StationOptions {
  readonly id: string;
  /** A device's name or an image's path. */
  readonly target: string;
  /** With none for the main connector, the device gets its natural attachment. */
  readonly attachments: readonly string[];
  readonly traffic: boolean;
  /** The part of a rig's file that asks for it. */
  readonly place?: string;
  /** A panel shows it, so it sends bulletins and answers questions. */
  readonly watched?: boolean;
}

export interface RunningDevice {
  readonly id: string;
  readonly device: string;
  readonly info: Facts;
  readonly handovers: readonly Handover[];
}

/** What a person does to a device. */
export type Control =
  | { readonly type: "press"; readonly button: string }
  | { readonly type: "signal"; readonly name: string; readonly text: string }
  | { readonly type: "power"; readonly on: boolean }
  | { readonly type: "advance"; readonly milliseconds: number }
  | { readonly type: "advance-to"; readonly time: number }
  | { readonly type: "add-fault"; readonly fault: string }
  | { readonly type: "clear-faults" | "pause" | "resume" | "step" };

/** What a panel wants to know. `announce` has the state sent in a bulletin. */
export type Question =
  | { readonly type: "description" | "state" | "announce" }
  | { readonly type: "wait"; readonly text: string; readonly milliseconds: number };

export type Order =
  | { readonly type: "start"; readonly plan: Plan; readonly previous?: readonly Handover[] }
  | { readonly type: "control"; readonly id: string; readonly control: Control }
  | { readonly type: "question"; readonly id: string; readonly question: Question }
  | { readonly type: "ping" }
  | { readonly type: "stop" };

export interface Request {
  readonly serial: number;
  readonly order: Order;
}

/** An error's class does not survive the crossing, so it travels as a word. */
export interface Refusal {
  readonly kind: "usage" | "failure" | "bug";
  readonly message: string;
}

export type Report =
  | { readonly serial: number; readonly result?: unknown; readonly refusal?: Refusal }
  | { readonly events: readonly DeviceEvent[] }
  | { readonly bulletin: readonly StreamEvent[] };
