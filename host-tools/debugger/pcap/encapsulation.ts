import type { Direction } from "../../../bus/wire.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Packet } from "./pcapng.ts";

/** Dresses one connector's frames, in order, as Wireshark expects to find them. */
export interface Encapsulation {
  readonly linkType: number;
  /** What a sniffer would see as the device comes on, though the trace does not hold it. */
  poweredOn?(storage: StorageReader): Packet[];
  /** At least one packet. */
  wrap(direction: Direction, frame: Uint8Array): Packet[];
}
