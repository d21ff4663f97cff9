import { type InterfaceDescription, PACKET_BYTES } from "./descriptors.ts";

/** The first stage of a control transfer. */
export interface Setup {
  readonly type: number;
  readonly request: number;
  readonly value: number;
  readonly index: number;
  readonly length: number;
}

/** The answer to a control request that succeeds with no data. Undefined is a stall. */
export const ACKNOWLEDGED: Uint8Array = new Uint8Array();

/** A USB class, over one of our links. It moves data when the device core asks. */
export interface UsbFunction {
  readonly deviceClass: number;
  readonly interfaces: readonly InterfaceDescription[];
  /** The core sets it. The function calls it when it has more to give, or room to take. */
  onProgress: () => void;
  /** A request to an interface that the core does not know. */
  request(setup: Setup, data: Uint8Array): Uint8Array | undefined;
  /** Takes a whole transfer from the host, or says that it cannot yet. */
  write(endpoint: number, data: Uint8Array): boolean;
  /** One transfer of at most `length` bytes for the host, or undefined if there is none yet. */
  read(endpoint: number, length: number): Uint8Array | undefined;
  /** The host has set a configuration, or has gone. What was on its way is dropped. */
  reset(): void;
}

/** Messages that wait at an endpoint for the host. */
export class Outbox {
  private readonly messages: Uint8Array[] = [];

  /** Where messages vary in length, the host learns of each one's end from a short packet. */
  constructor(private readonly endsWithShortPacket: boolean) {}

  get length(): number {
    return this.messages.length;
  }

  push(message: Uint8Array): void {
    this.messages.push(message);
  }

  clear(): void {
    this.messages.length = 0;
  }

  /**
   * What does not fit waits for the next transfer. So does the empty packet that ends a message of
   * whole packets, but only if the message filled this transfer: otherwise it is what ends this one.
   */
  take(length: number): Uint8Array | undefined {
    const message = this.messages.shift();
    if (message === undefined) return undefined;
    const owesEnd = this.endsWithShortPacket && message.length === length && length > 0 &&
      length % PACKET_BYTES === 0;
    if (message.length > length || owesEnd) this.messages.unshift(message.subarray(length));
    return message.subarray(0, length);
  }
}
