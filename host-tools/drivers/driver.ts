import type { Facts } from "../../bus/device.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Fields, ValuesOf } from "../../firmware/fields.ts";
import type { Simulation } from "../runtime/simulation.ts";
import type { Exercise } from "./exercise.ts";

/** The host's end of a link. A driver cannot tell whether the device behind it is real. */
export interface Port {
  write(bytes: Uint8Array): Promise<void>;
  /**
   * The next thing the device sent: some bytes on a serial line, one whole message on other links.
   * Gives undefined after that long a silence, and throws a `Failure` once the port is gone.
   */
  read(timeoutMilliseconds: number): Promise<Uint8Array | undefined>;
  /** Only a card's port has this. It gives the ATR. */
  reset?(): Promise<Uint8Array>;
  /** Only a simulated port with connections has this. The next write connects again. */
  disconnect?(): void;
}

/** The device has ended the connection, which in some protocols is an answer. */
export class HungUp extends Failure {}

/** What an operation works with. */
export interface Session {
  readonly port: Port;
  /** The host's clock, in milliseconds since 1970. It is virtual when the device is. */
  now(): number;
  /**
   * For what a person does to the device itself, such as inserting a memory card. Throws a
   * `UsageError` when the device is only reachable through its port.
   */
  simulation(): Simulation;
}

/** Something `solderless call` or `solderless backend` can do. It fails by throwing a `Failure`. */
export interface Operation<Context = Session, Declared extends Fields = Fields, Result = Facts> {
  readonly summary: string;
  readonly parameters: Declared;
  run(context: Context, values: ValuesOf<Declared>): Result | Promise<Result>;
  /** The result for a person to read, where a list of its fields will not do. */
  render?(result: Result): string;
}

export type Operations<Context = Session> = Readonly<Record<string, Operation<Context>>>;

/** Declares an operation, inferring the types of its values and its result. */
export function defineOperation<
  const Declared extends Fields,
  Result extends object,
  Context = Session,
>(operation: Operation<Context, Declared, Result>): Operation<Context> {
  return operation as unknown as Operation<Context>;
}

/** The host's side of one device's protocol. */
export interface Driver {
  readonly operations: Operations;
  loadExercise?(): Promise<{ readonly exercise: Exercise }>;
  /**
   * Whether `reply` is all that the device will say to one request. It lets `send` move on at once
   * on a link with no frames of its own.
   */
  replyComplete?(reply: Uint8Array): boolean;
}
