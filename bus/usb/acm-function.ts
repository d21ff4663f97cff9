/** A serial port, as the abstract control model of the USB communications class. */

import { ByteRing } from "../../firmware/buffers.ts";
import { descriptor, type InterfaceDescription, littleEndian, TO_HOST } from "./descriptors.ts";
import { ACKNOWLEDGED, type Setup, type UsbFunction } from "./function.ts";

const COMMUNICATIONS_CLASS = 0x02;
const ABSTRACT_CONTROL_MODEL = 0x02;
const DATA_CLASS = 0x0a;
const CLASS_INTERFACE = 0x24;
const Functional = { header: 0x00, callManagement: 0x01, capabilities: 0x02, union: 0x06 } as const;
const HAS_LINE_CODING = 0x02;
const Request = { setLineCoding: 0x20, getLineCoding: 0x21, setControlLines: 0x22 } as const;
const LINE_CODING_BYTES = 7;
const DATA_OUT = 0x01;
const DATA_IN = 0x02 | TO_HOST;
const NOTIFICATIONS = 0x03 | TO_HOST;
const BUFFER_BYTES = 4096;

export class AcmFunction implements UsbFunction {
  readonly deviceClass = COMMUNICATIONS_CLASS;
  readonly interfaces: readonly InterfaceDescription[] = [{
    kind: [COMMUNICATIONS_CLASS, ABSTRACT_CONTROL_MODEL, 0],
    descriptors: [
      descriptor(CLASS_INTERFACE, Functional.header, ...littleEndian(0x0110)),
      descriptor(CLASS_INTERFACE, Functional.callManagement, 0, 1),
      descriptor(CLASS_INTERFACE, Functional.capabilities, HAS_LINE_CODING),
      descriptor(CLASS_INTERFACE, Functional.union, 0, 1),
    ],
    endpoints: [{ address: NOTIFICATIONS, type: "interrupt", intervalMilliseconds: 32 }],
  }, {
    kind: [DATA_CLASS, 0, 0],
    descriptors: [],
    endpoints: [{ address: DATA_OUT, type: "bulk" }, { address: DATA_IN, type: "bulk" }],
  }];
  onProgress: () => void = () => {};
  /** The line's side fills the one and empties the other, then calls `onProgress`. */
  readonly toHost = new ByteRing(BUFFER_BYTES);
  readonly fromHost = new ByteRing(BUFFER_BYTES);
  /** How much of the transfer at the head of the queue has been taken. */
  private taken = 0;
  private taking: Uint8Array | undefined;
  /** Kept to be read back: the speed, one stop bit, no parity and eight data bits. */
  private lineCoding: Uint8Array;

  /** `hostMoved` is called when the host has put bytes into a buffer or taken some out. */
  constructor(baud: number, private readonly hostMoved: () => void) {
    this.lineCoding = Uint8Array.of(...littleEndian(baud, 4), 0, 0, 8);
  }

  request({ request }: Setup, data: Uint8Array): Uint8Array | undefined {
    if (request === Request.getLineCoding) return this.lineCoding;
    if (request === Request.setControlLines) return ACKNOWLEDGED;
    if (request !== Request.setLineCoding || data.length !== LINE_CODING_BYTES) return undefined;
    this.lineCoding = data.slice();
    return ACKNOWLEDGED;
  }

  write(_endpoint: number, data: Uint8Array): boolean {
    if (data !== this.taking) this.taken = 0;
    this.taken += this.fromHost.write(data, this.taken, data.length - this.taken);
    this.taking = this.taken < data.length ? data : undefined;
    this.hostMoved();
    return this.taking === undefined;
  }

  read(endpoint: number, length: number): Uint8Array | undefined {
    if (endpoint !== DATA_IN || this.toHost.length === 0) return undefined;
    const bytes = new Uint8Array(Math.min(length, this.toHost.length));
    this.toHost.read(bytes, 0, bytes.length);
    this.hostMoved();
    return bytes;
  }

  reset(): void {
    this.toHost.clear();
    this.fromHost.clear();
    this.hostMoved();
  }
}
