/** Settings or arguments by name. Bytes are taken as hex, and any other object as JSON. */
export type Values = Readonly<
  Record<string, string | number | bigint | boolean | object | undefined>
>;

/** Each does what the command line's option of the same name does. */
export interface DeviceOptions {
  readonly set?: Values;
  /** Makes keys and nonces repeatable, and so not secret. */
  readonly seed?: number | bigint;
  /** Where the device's clock starts. The default is the present. */
  readonly clock?: Date;
  readonly confirm?: "auto" | "deny" | "manual";
  readonly faults?: readonly string[];
  /** The file to record the session in. */
  readonly trace?: string;
}

export interface RunOptions extends DeviceOptions {
  /** Such as `"tcp"` or `"pty"`. The default is the device's natural attachment. */
  readonly attach?: readonly string[];
}

/** The host's end of a simulated device's link. */
export interface RawPort {
  /** Sends bytes on a serial line or a socket, or else one APDU, HID report or GATT write. */
  write(bytes: Uint8Array): Promise<void>;
  /** What the device sends next, or undefined after that much virtual time in silence. */
  read(timeoutMilliseconds: number): Promise<Uint8Array | undefined>;
}

/** Where a host finds a running device, as in the ready event. */
export interface DevicePort {
  readonly kind: string;
  readonly path?: string;
  readonly host?: string;
  readonly port?: number;
  readonly url?: string;
}

/** A moment in the life of one simulated device: its RAM, its storage, its clock and its link. */
export interface DeviceSnapshot {
  /** What the device's clock showed. */
  readonly time: Date;
}
