/**
 * The USB/IP stream, down to the control requests and endpoints of each class. An input's first
 * byte picks the class. A card is in the CCID reader, and the other two give back what they get.
 */

import { AcmFunction } from "../../../../bus/usb/acm-function.ts";
import { CcidFunction } from "../../../../bus/usb/ccid-function.ts";
import { PACKET_BYTES } from "../../../../bus/usb/descriptors.ts";
import { USB_DEVICE_CHART } from "../../../../bus/usb/device.ts";
import type { UsbFunction } from "../../../../bus/usb/function.ts";
import { HidFunction } from "../../../../bus/usb/hid/function.ts";
import { USBIP_CHART } from "../../../../bus/usb/usbip-connection.ts";
import { concatenate, equalBytes } from "../../../../firmware/codec/bytes.ts";
import { hex } from "../../../../firmware/codec/hex.ts";
import { identityOf } from "../../../gadgets/usb/plug.ts";
import type { CardReader } from "../../../links/iso7816/reader.ts";
import type { Simulation } from "../../../runtime/simulation.ts";
import type { Case } from "../../case.ts";
import type { FuzzTarget, Harness } from "../../target.ts";
import { loadExercised } from "../commands.ts";
import { UsbipHost } from "./usbip-host.ts";
import * as messages from "./usbip-messages.ts";

const { control, read, write } = messages;
const OUT = 0x01;
const NOTIFICATIONS = 0x83;
const BAUD = 9600;
const GREETING = hex("C0FFEE");

interface UsbClass {
  create(simulation: Simulation): UsbFunction;
  readonly inEndpoint: number;
  /** It gets the `reply` in any state, or one that starts so. */
  readonly request: Uint8Array;
  readonly reply: Uint8Array;
  readonly tour: readonly Uint8Array[];
}

const CLASSES: readonly UsbClass[] = [{
  create: createHidEcho,
  inEndpoint: 0x81,
  request: GREETING,
  reply: GREETING,
  tour: ["81 06 0022 0000 FF00", "81 06 0021 0000 0900", "21 0A 0000 0000 0000"]
    .concat("21 09 0002 0000 0200 AABB").map(control),
}, {
  create: createSerialEcho,
  inEndpoint: 0x82,
  request: GREETING,
  reply: GREETING,
  tour: [
    ...["21 20 0000 0000 0700 80250000000008", "A1 21 0000 0000 0700", "21 22 0300 0000 0000"]
      .map(control),
    // More than its buffers hold.
    write(OUT, new Uint8Array(9000)),
    read(0x82, 4096),
  ],
}, {
  create: createReader,
  inEndpoint: 0x82,
  // GetSlotStatus.
  request: hex("65 00000000 00 07 000000"),
  reply: hex("81 00000000 00 07"),
  tour: [
    read(NOTIFICATIONS, 8),
    // The card is switched on, and gets a block in a command that takes two transfers.
    write(OUT, hex("62 00000000 00 01 000000")),
    read(0x82, 16),
    read(0x82, 300),
    write(OUT, hex(`6F 3A000000 00 02 000000 000036 ${"00".repeat(PACKET_BYTES - 13)}`)),
    write(OUT, hex("000000 36")),
    read(0x82, 300),
    control("21 01 0002 0000 0000"),
  ],
}];

const ENUMERATION = [
  ...["80 06 0001 0000 1200", "00 05 0200 0000 0000", "80 06 0002 0000 FF00"],
  ...["80 06 0003 0000 FF00", "80 06 0203 0904 FF00", "80 00 0000 0000 0200"],
  ...["00 09 0100 0000 0000", "80 08 0000 0000 0100", "81 0A 0000 0000 0100"],
  ...["02 03 0000 0100 0000", "82 00 0000 0100 0200", "02 01 0000 0100 0000"],
  ...["01 0B 0000 0000 0000"],
].map(control);
const UNCONFIGURE = control("00 09 0000 0000 0000");

export async function load(): Promise<FuzzTarget> {
  return {
    ...await loadExercised("apdu-test"),
    charts: [USBIP_CHART, USB_DEVICE_CHART],
    seeds: () => CLASSES.map(sessionOf),
    connect: (simulation, malformed) => new UsbipHarness(simulation, malformed),
    payloadOffset: () => 1,
    repair: (input) =>
      concatenate([input.subarray(0, 1), messages.repairCommand(input.subarray(1))]),
  };
}

function sessionOf({ inEndpoint, request, tour }: UsbClass, index: number): Case {
  const reading = read(inEndpoint, PACKET_BYTES);
  const commands = [...ENUMERATION, reading, write(OUT, request), ...tour, reading];
  commands.push(messages.unlink(commands.length - 1), UNCONFIGURE);
  return [messages.LIST, messages.IMPORT, ...commands.map(messages.numbered)]
    .map((bytes) => ({ send: concatenate([Uint8Array.of(index), bytes]) }));
}

class UsbipHarness implements Harness {
  private readonly hosts: readonly UsbipHost[];

  constructor(simulation: Simulation, malformed: (what: string) => void) {
    const { board } = simulation;
    this.hosts = CLASSES.map(({ create }) =>
      new UsbipHost(board.observers, identityOf(board), create(simulation), malformed)
    );
  }

  feed(input: Uint8Array): void {
    this.hosts[input[0] % CLASSES.length]?.feed(input.subarray(1));
  }

  recovers(): boolean {
    return CLASSES.every(({ inEndpoint, request, reply }, index) => {
      const commands = [write(OUT, request), read(inEndpoint, PACKET_BYTES)];
      const data = this.hosts[index].recoverAndAsk(commands);
      return data !== undefined && equalBytes(data.subarray(0, reply.length), reply);
    });
  }
}

function createHidEcho(): UsbFunction {
  const profile = { reportDescriptor: hex("06 00FF 09 01 A1 01 C0"), intervalMilliseconds: 1 };
  const hid: HidFunction = new HidFunction(profile, (report) => hid.fromDevice(report));
  return hid;
}

function createSerialEcho(): UsbFunction {
  const serial: AcmFunction = new AcmFunction(BAUD, () => {
    const { fromHost, toHost } = serial;
    const bytes = new Uint8Array(Math.min(fromHost.length, toHost.room));
    toHost.write(bytes, 0, fromHost.read(bytes, 0, bytes.length));
  });
  return serial;
}

function createReader({ board, station }: Simulation): UsbFunction {
  const { slot } = station.end as CardReader;
  const reader = new CcidFunction(board.observers, slot);
  slot.watch(() => reader.cardMoved());
  return reader;
}
