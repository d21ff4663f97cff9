import type { Device } from "../../bus/device.ts";
import type { Chart } from "../../firmware/machine.ts";
import type { Exercise } from "../drivers/exercise.ts";
import type { Simulation } from "../runtime/simulation.ts";
import type { Action, Case } from "./case.ts";
import type { Dice } from "./dice.ts";

/** One layer of one device, and how to get inputs to it. */
export interface FuzzTarget {
  readonly device: Device;
  readonly exercise: Exercise;
  /** The machines whose transitions it should reach. */
  readonly charts: readonly Chart[];
  /** Whether an input means the same when it comes in pieces. */
  readonly stream?: boolean;
  /** Whether an input costs about as much as going back does, so that tries can stay short. */
  readonly costly?: boolean;
  /** Valid sessions to start from. */
  seeds(): Case[] | Promise<Case[]>;
  /** `malformed` is for a reply that breaks the protocol. */
  connect(simulation: Simulation, malformed: (what: string) => void): Harness;
  /** What else may happen between two inputs, beside waits, gestures and power cycles. */
  readonly interruptions?: readonly Action[];
  /** Changes a whole input, where it knows better than to go by bytes. `donor` is another input. */
  tamper?(input: Uint8Array, dice: Dice, donor: Uint8Array): Uint8Array;
  /** Mends the lengths and checksums of an input that was tampered with, in place if it likes. */
  repair?(input: Uint8Array): Uint8Array;
  /** Where the part of an input begins that may be tampered with, if not at its start. */
  payloadOffset?(input: Uint8Array): number;
}

/** It is snapshotted with the board, so its state must be in its fields. */
export interface Harness {
  /** Only the code that runs before this returns is guarded against hanging. */
  feed(input: Uint8Array): void | Promise<void>;
  /** The device's power has been cycled. */
  restarted?(): void;
  /**
   * Runs the protocol's own recovery, and says whether a valid request then gets its answer.
   * Without it, the harness is told to `withdraw`, and the driver's `ping` decides.
   */
  recovers?(): boolean | Promise<boolean>;
  /** Leaves the link to the device's usual host end. */
  withdraw?(): void;
}

export interface TargetEntry {
  readonly summary: string;
  load(): Promise<FuzzTarget>;
}

export type Targets = Readonly<Record<string, TargetEntry>>;
