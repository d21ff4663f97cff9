import type { Station } from "../runtime/station.ts";

/** Where a host finds the device, as the ready event gives it. */
export interface PortInfo {
  readonly kind: string;
  readonly path?: string;
  readonly link?: string;
  readonly host?: string;
  readonly port?: number;
  readonly url?: string;
}

/** What another worker needs to offer the same port again, should this one get stuck. */
export interface Handover {
  readonly info: PortInfo;
  /** File descriptors belong to the process, so they outlive a worker. */
  readonly descriptors?: readonly number[];
}

export interface Attachment extends Handover {
  close(): void | Promise<void>;
}

/** Presents a device to the host. `argument` is what follows the colon in `--attach KIND:...`. */
export type Gadget = (
  station: Station,
  argument: string | undefined,
  previous: Handover | undefined,
) => Attachment | Promise<Attachment>;
