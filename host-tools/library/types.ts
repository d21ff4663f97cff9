/** Every type here is public. */

/** Settings or arguments by name. Bytes are taken as hex, and any other object as JSON. */
export type Values = Readonly<
  Record<string, string | number | bigint | boolean | object | undefined>
>;

/** Plain data, as the command line's `--json` prints it: bytes are hex, and a bigint is text. */
export type Facts = Record<string, unknown>;

/** Each does what the command line's option of the same name does. */
export interface DeviceOptions {
  /** The device's settings, which `solderless devices DEVICE` lists. */
  readonly set?: Values;
  /** Makes keys and nonces repeatable, and so not secret. */
  readonly seed?: number | bigint;
  /** Where the device's clock starts. The default is the present. */
  readonly clock?: Date;
  /** Who answers its prompts: a user who approves all (the default), one who denies all, or you. */
  readonly confirm?: "auto" | "deny" | "manual";
  /** What is to go wrong, each as `--fault` takes it. */
  readonly faults?: readonly string[];
  /** The file to record the session in. */
  readonly trace?: string;
}

/** The options of `run`. */
export interface RunOptions extends DeviceOptions {
  /** Such as `"tcp"` or `"pty"`. The default is the device's natural attachment. */
  readonly attach?: readonly string[];
  /** Whether its user approves all (the default) or denies all. */
  readonly confirm?: "auto" | "deny";
}

/**
 * A device in this process. Its clock moves only while somebody waits for it, and the methods that
 * give a promise take turns, in the order they were called.
 */
export interface SimulatedDevice extends AsyncDisposable {
  /** The public facts that identify it, such as its serial number. */
  readonly info: Facts;
  /** The host's end of its link. An HTTP device has `fetch` instead. */
  readonly port: RawPort;
  /** The lines on its screen, if it has one. */
  readonly screen: readonly string[];
  /** Its remarks so far, such as how its host broke the protocol. Their wording may change. */
  readonly notes: readonly string[];
  /** What its clock shows. */
  readonly time: Date;
  /** Performs one of the driver's operations, which `solderless devices DEVICE` lists. */
  call(operation: string, values?: Values): Promise<Facts>;
  /** The standard `fetch`, for an HTTP device. Only a URL's path and query count. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  /** Presses one of its buttons. */
  press(button: string): void;
  /** Gives it text from beside the wire, such as a typed PIN or an SMS. */
  signal(name: string, text?: string): void;
  /** Switches it on or off. For a card, this inserts or removes it. */
  setPower(on: boolean): void;
  /** Lets virtual time pass, and the device do all that falls due in it. */
  advance(milliseconds: number): Promise<void>;
  /** Takes what `--fault` does. Its `nth` counts from now. */
  injectFault(specification: string): void;
  /** Saves this moment. A device on an image, or with a trace, refuses. */
  snapshot(): Promise<DeviceSnapshot>;
  /** Goes back to one of its own snapshots, any number of times and in any order. */
  restore(snapshot: DeviceSnapshot): Promise<void>;
  /** The same as disposing of it. Afterwards `info` and every other method refuse. */
  close(): Promise<void>;
}

/** The host's end of a simulated device's link. */
export interface RawPort {
  /** Sends bytes on a serial line or a socket, or else one APDU, HID report or GATT write. */
  write(bytes: Uint8Array): Promise<void>;
  /** What the device sends next, or undefined after that much virtual time in silence. */
  read(timeoutMilliseconds: number): Promise<Uint8Array | undefined>;
  /** Resets a card, and gives its ATR. */
  reset(): Promise<Uint8Array>;
  /** Ends a TCP or Bluetooth connection. The next write makes a new one. */
  disconnect(): Promise<void>;
}

/** A moment in the life of one simulated device: its RAM, storage, clock, link, faults and notes. */
export interface DeviceSnapshot {
  /** What the device's clock showed. */
  readonly time: Date;
}

/** A device on host ports, in real time. It has its own process, so a blocking client is fine. */
export interface RunningDevice extends AsyncDisposable {
  /** The public facts that identify it, such as its serial number. */
  readonly info: Facts;
  /** In the order of the attachments. */
  readonly ports: readonly DevicePort[];
  /** The same as disposing of it. It resolves once the ports and the image are free. */
  close(): Promise<void>;
}

/** Where a host finds a running device, as in the ready event. */
export interface DevicePort {
  /** The attachment, such as `"pty"` or `"tcp"`. */
  readonly kind: string;
  /** What to open, for a port that is a file. */
  readonly path?: string;
  /** The symbolic link to `path`, if one was asked for. */
  readonly link?: string;
  /** The address, for a port on the network. */
  readonly host?: string;
  /** Its TCP port. */
  readonly port?: number;
  /** The base URL of an HTTP device. */
  readonly url?: string;
}
