import type { StorageError } from "./errors.ts";
import type { Panel } from "./panel.ts";
import type { Random } from "./random.ts";
import type { Storage } from "./storage.ts";
import type { Timer, TimerOwner } from "./timer.ts";

/** How firmware says what it is doing. Nothing that listens can change the outcome. */
export interface Probe {
  transition(machine: string, from: string, to: string): void;
  /** A complete command is about to run. `name` is a constant, so the call allocates nothing. */
  command(name: string): void;
  /** The protocol's own status or error code for the command that ran. */
  status(code: number | string): void;
  /** Tells the user how their host broke the protocol, or what the device did unasked. */
  note(text: string): void;
}

/** Everything firmware can reach. The board provides it at power-on. */
export interface Hardware {
  /** `now` is in milliseconds since 1970, UTC, and stands still during an event. */
  readonly clock: { readonly now: number };
  readonly random: Random;
  readonly storage: Storage;
  readonly panel: Panel;
  readonly probe: Probe;
  /** Call at power-on only. An expiry is an event of its own. */
  createTimer(name: string, owner: TimerOwner): Timer;
  /** Copies a frame for the host. It leaves once the event's writes are durable. */
  send(connector: number, bytes: Uint8Array, offset: number, length: number): void;
  /** Cycles the power once this event has committed and its output has left. */
  restart(): void;
}

/** A powered device. Each call is one event and one transaction; all its RAM hangs off this. */
export interface Firmware {
  /** `connector` indexes the descriptor's connectors. The bytes are valid during the call only. */
  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void;
  press?(button: string): void;
  /** Text that arrives beside the wire, such as an SMS or a typed PIN. */
  signal?(name: string, text: string): void;
  /**
   * The last event met a storage error, so its writes and its output are gone. Bring RAM back in
   * line with storage and give the protocol's answer. Firmware without this method is reset.
   */
  storageFailed?(error: StorageError): void;
}
