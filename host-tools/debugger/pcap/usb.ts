/** A HID device as Linux's usbmon would see it. */

import { Observers } from "../../../bus/observers.ts";
import { TO_HOST } from "../../../bus/usb/descriptors.ts";
import { UsbDevice } from "../../../bus/usb/device.ts";
import type { HidConnector } from "../../../bus/usb/hid/connector.ts";
import { HID_IN, HID_OUT, HidFunction } from "../../../bus/usb/hid/function.ts";
import type { Direction } from "../../../bus/wire.ts";
import { concatenate, viewOf } from "../../../firmware/codec/bytes.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Encapsulation } from "./encapsulation.ts";
import { LinkType, type Packet } from "./pcapng.ts";

const HEADER_BYTES = 48;
const Offset = {
  id: 4,
  stage: 8,
  bus: 12,
  flags: 14,
  length: 32,
  captured: 36,
  setup: 40,
} as const;
const Stage = { submitted: 0x53, completed: 0x43 } as const;
const TransferType = { interrupt: 1, control: 2 } as const;
/** In the flags of the setup and of the data, anything but zero. */
const ABSENT = 0x2d;
const BUS = 1;
const ADDRESS = 2;
const NOTHING = new Uint8Array();

/** Wireshark knows reports for what they are only after these requests. */
const ENUMERATION = [
  "80 06 0001 0000 1200", // GET_DESCRIPTOR: device
  "80 06 0002 0000 ff00", // GET_DESCRIPTOR: configuration
  "00 09 0100 0000 0000", // SET_CONFIGURATION
  "81 06 0022 0000 0010", // GET_DESCRIPTOR: report
].map((setup) => Uint8Array.fromHex(setup.replaceAll(" ", "")));

interface Urb {
  readonly stage: number;
  readonly endpoint: number;
  readonly data: Uint8Array;
  readonly setup?: Uint8Array;
}

export class UsbEncapsulation implements Encapsulation {
  readonly linkType = LinkType.usbLinux;
  private transfers = 0;

  constructor(private readonly connector: HidConnector) {}

  /** The answers come from the same USB device that the attachments use. */
  poweredOn(storage: StorageReader): Packet[] {
    const { connector } = this;
    const hid = new HidFunction(connector, () => {});
    const device = new UsbDevice(new Observers(), connector.identify(storage), hid);
    const packets: Packet[] = [];
    for (const setup of ENUMERATION) {
      const endpoint = setup[0] & TO_HOST;
      const complete = (data: Uint8Array = NOTHING): void =>
        void packets.push(this.packet({ stage: Stage.completed, endpoint, data }));
      packets.push(this.packet({ stage: Stage.submitted, endpoint, data: NOTHING, setup }));
      device.submit({ endpoint, setup, data: NOTHING, length: Infinity, complete });
    }
    return packets;
  }

  /** Of a transfer's two stages, only the one that carries the report. */
  wrap(direction: Direction, data: Uint8Array): Packet[] {
    this.transfers++;
    const urb = direction === "in"
      ? { stage: Stage.submitted, endpoint: HID_OUT, data }
      : { stage: Stage.completed, endpoint: HID_IN, data };
    return [this.packet(urb)];
  }

  private packet({ stage, endpoint, data, setup }: Urb): Packet {
    if (setup) this.transfers++;
    const type = endpoint & ~TO_HOST ? TransferType.interrupt : TransferType.control;
    const header = new Uint8Array(HEADER_BYTES);
    const view = viewOf(header);
    view.setUint32(Offset.id, this.transfers);
    header.set([stage, type, endpoint, ADDRESS], Offset.stage);
    view.setUint16(Offset.bus, BUS);
    header.set([setup ? 0 : ABSENT, data.length > 0 ? 0 : ABSENT], Offset.flags);
    view.setUint32(Offset.length, data.length);
    view.setUint32(Offset.captured, data.length);
    header.set(setup ?? NOTHING, Offset.setup);
    const direction = stage === Stage.submitted ? "in" : "out";
    return { direction, bytes: concatenate([header, data]) };
  }
}
