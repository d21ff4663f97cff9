import type { Board } from "../../bus/board.ts";
import type { Port } from "../drivers/driver.ts";
import type { Stream } from "../system/stream.ts";

export interface LinkOptions {
  /** Makes a serial line as slow as a real one of this speed. */
  readonly baud?: number;
  /** What our own Bluetooth central asks for. */
  readonly mtu?: number;
  /** The device reaches no server, whatever it is told to dial. */
  readonly offline?: boolean;
}

/** Lets time pass until `holds`, for at most `milliseconds`. Says whether it came to hold. */
export type WaitFor = (holds: () => boolean, milliseconds: number) => Promise<boolean>;

/** The host's end of a board's main connector. */
export interface HostEnd {
  /** Carries traffic between the device and a host on `stream`, until that host leaves. */
  serve(stream: Stream): Promise<void>;
  /** A port for a driver in this process. Its state is in its fields, for a snapshot to find. */
  openPort(waitFor: WaitFor): Port;
}

/** How the host tools handle one kind of link. */
export interface Link {
  /** The attachments that can carry it. The first is its natural one. */
  readonly attachments: readonly string[];
  openEnd(board: Board, options: LinkOptions): HostEnd;
  /** A port to a device at the far end of `stream`, on a link that a stream can carry. */
  connect?(stream: Stream): Port;
}
