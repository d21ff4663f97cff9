import { Malformed } from "../../firmware/codec/malformed.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { quote } from "../../firmware/suggest.ts";
import { TO_HOST } from "./descriptors.ts";
import type { Transfer, UsbDevice } from "./device.ts";
import * as usbip from "./usbip.ts";

/** Each state but the last is what it reads next. */
export const USBIP_CHART = defineChart("usbip", {
  operation: ["bus-id", "closed"],
  "bus-id": ["command", "closed"],
  command: ["data", "closed"],
  data: ["command"],
  closed: [],
});

/** Linux keeps a few dozen open. */
const MAX_OPEN_TRANSFERS = 256;
const NOTHING = new Uint8Array();

type Submission = usbip.Command & { readonly type: "submit" };

export type Availability = "absent" | "taken" | "free";

/** A server with one device, which one host at a time may import. */
export interface UsbipServer {
  availability(): Availability;
  /** The device, to be looked at. */
  describe(): UsbDevice;
  /** The device, for this host alone until its connection ends. */
  claim(): UsbDevice;
  send(message: Uint8Array): void;
}

/** One host's connection. Until it is closed, it is to be given the `wanted` bytes again and again. */
export class UsbipConnection extends Machine<StateOf<typeof USBIP_CHART>> {
  wanted: number = usbip.OPERATION_BYTES;
  private operation: Uint8Array = NOTHING;
  private device: UsbDevice | undefined;
  /** The one whose data is due. */
  private submission: Submission | undefined;
  private readonly open = new Map<number, Transfer>();

  constructor(probe: Probe, private readonly server: UsbipServer) {
    super(USBIP_CHART, probe);
  }

  /** It may keep the bytes. */
  take(bytes: Uint8Array): void {
    switch (this.state) {
      case "operation":
        return this.takeOperation(bytes);
      case "bus-id":
        return this.takeBusId(usbip.decodeBusId(bytes));
      case "command":
        return this.takeCommand(bytes);
      case "data":
        this.expect("command", usbip.COMMAND_BYTES);
        return this.submit(this.submission!, bytes);
    }
  }

  private takeOperation(header: Uint8Array): void {
    const { server } = this;
    const operation = usbip.decodeOperation(this.operation = header);
    if (operation instanceof Malformed) {
      return this.turnAway(usbip.OperationStatus.error, operation.reason);
    }
    if (operation === usbip.Operation.import) return this.expect("bus-id", usbip.BUS_ID_BYTES);
    const devices = server.availability() === "absent" ? [] : [server.describe()];
    this.answer(usbip.OperationStatus.ok, usbip.encodeDeviceList(devices));
    this.enter("closed");
  }

  private takeBusId(busId: string): void {
    const { ok, busy, noDevice } = usbip.OperationStatus;
    if (busId !== usbip.BUS_ID) {
      return this.turnAway(noDevice, `the bus id is ${usbip.BUS_ID}, not ${quote(busId)}`);
    }
    switch (this.server.availability()) {
      case "absent":
        return this.turnAway(noDevice, "a host tried to attach the device while it is off");
      case "taken":
        return this.turnAway(busy, "a second host tried to attach the device");
      case "free":
        this.device = this.server.claim();
        this.answer(ok, usbip.encodeDevice(this.device));
        return this.expect("command", usbip.COMMAND_BYTES);
    }
  }

  private takeCommand(header: Uint8Array): void {
    const command = usbip.decodeCommand(header);
    if (command instanceof Malformed) {
      // After a bad header there is no telling where the next one starts.
      this.refuse(usbip.sequenceOf(header), `${command.reason}; hanging up`);
      return this.enter("closed");
    }
    if (command.type === "unlink") return this.unlink(command.sequence, command.target);
    if (command.endpoint & TO_HOST || command.length === 0) return this.submit(command, NOTHING);
    this.submission = command;
    this.expect("data", command.length);
  }

  private submit({ sequence, endpoint, length, setup }: Submission, data: Uint8Array): void {
    const { open, server } = this;
    if (open.has(sequence) || open.size >= MAX_OPEN_TRANSFERS) {
      return this.refuse(sequence, "a USB/IP transfer repeats a number, or too many are open");
    }
    const complete = (received: Uint8Array | undefined): void => {
      open.delete(sequence);
      const { ok, stalled } = usbip.TransferStatus;
      if (received === undefined) server.send(usbip.encodeSubmitted(sequence, stalled));
      else if (endpoint & TO_HOST) {
        server.send(usbip.encodeSubmitted(sequence, ok, received.length, received));
      } else server.send(usbip.encodeSubmitted(sequence, ok, length));
    };
    const transfer = { endpoint, setup, data, length, complete };
    open.set(sequence, transfer);
    this.device!.submit(transfer);
  }

  private unlink(sequence: number, target: number): void {
    const transfer = this.open.get(target);
    if (transfer) this.device!.cancel(transfer);
    this.open.delete(target);
    const { ok, unlinked } = usbip.TransferStatus;
    this.server.send(usbip.encodeUnlinked(sequence, transfer ? unlinked : ok));
  }

  private expect(state: "bus-id" | "command" | "data", bytes: number): void {
    this.enter(state);
    this.wanted = bytes;
  }

  private answer(status: number, ...body: Uint8Array[]): void {
    this.server.send(usbip.encodeAnswer(this.operation, status, ...body));
  }

  private turnAway(status: number, note: string): void {
    this.probe.note(note);
    this.answer(status);
    this.enter("closed");
  }

  private refuse(sequence: number, note: string): void {
    this.probe.note(note);
    this.server.send(usbip.encodeSubmitted(sequence, usbip.TransferStatus.invalid));
  }
}
