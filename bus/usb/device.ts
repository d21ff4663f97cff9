import { viewOf } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import {
  CONFIGURATION,
  configurationDescriptor,
  DescriptorType,
  deviceDescriptor,
  stringDescriptor,
  TO_HOST,
  type UsbIdentity,
} from "./descriptors.ts";
import { ACKNOWLEDGED, type Setup, type UsbFunction } from "./function.ts";

export const USB_DEVICE_CHART = defineChart("usb", {
  addressed: ["configured"],
  configured: ["addressed"],
});

const Request = {
  getStatus: 0,
  clearFeature: 1,
  setFeature: 3,
  setAddress: 5,
  getDescriptor: 6,
  getConfiguration: 8,
  setConfiguration: 9,
  getInterface: 10,
  setInterface: 11,
} as const;

/** The standard requests whose data goes to the host. */
const READS: readonly number[] = [
  Request.getStatus,
  Request.getDescriptor,
  Request.getConfiguration,
  Request.getInterface,
];

/** A request's type without its direction: standard ones by recipient, and a class's own. */
const Addressee = { device: 0x00, interface: 0x01, endpoint: 0x02, class: 0x21 } as const;
const ENDPOINT_HALT = 0;

export interface Transfer {
  /** With its direction bit. */
  readonly endpoint: number;
  /** The eight setup bytes, which only endpoint 0 reads. */
  readonly setup: Uint8Array;
  /** What the host sends, and the most that it will take. */
  readonly data: Uint8Array;
  readonly length: number;
  /** Gets what the host receives, or undefined for a stall. */
  complete(received: Uint8Array | undefined): void;
}

/** A full-speed device with one configuration ("Universal Serial Bus Specification 2.0", 9). */
export class UsbDevice extends Machine<StateOf<typeof USB_DEVICE_CHART>> {
  private readonly waiting = new Map<number, Transfer[]>();
  private readonly halted = new Set<number>();
  private pumping = false;

  constructor(probe: Probe, readonly identity: UsbIdentity, readonly usbFunction: UsbFunction) {
    super(USB_DEVICE_CHART, probe);
    for (const { endpoints } of usbFunction.interfaces) {
      for (const { address } of endpoints) this.waiting.set(address, []);
    }
    usbFunction.onProgress = () => this.pump();
  }

  /** The transfer completes as soon as it can, which may be before this returns. */
  submit(transfer: Transfer): void {
    if ((transfer.endpoint & ~TO_HOST) === 0) {
      const setup = parseSetup(transfer.setup);
      const limit = Math.min(setup.length, transfer.length);
      transfer.complete(this.control(setup, transfer.data)?.subarray(0, limit));
    } else if (this.waiting.has(transfer.endpoint) && this.state === "configured") {
      this.waiting.get(transfer.endpoint)!.push(transfer);
    } else {
      const name = `endpoint ${formatHexNumber(transfer.endpoint)}`;
      const exists = this.waiting.has(transfer.endpoint);
      this.probe.note(exists ? `${name} was used before SET_CONFIGURATION` : `there is no ${name}`);
      transfer.complete(undefined);
    }
    this.pump();
  }

  /** The transfer will never complete. */
  cancel(transfer: Transfer): void {
    const queue = this.waiting.get(transfer.endpoint) ?? [];
    if (queue.includes(transfer)) queue.splice(queue.indexOf(transfer), 1);
  }

  private pump(): void {
    if (this.pumping) return;
    this.pumping = true;
    try {
      while (this.waiting.values().some((queue) => queue.length > 0 && this.advance(queue)));
    } finally {
      this.pumping = false;
    }
  }

  /** Says whether the first transfer in the queue completed. */
  private advance(queue: Transfer[]): boolean {
    const [transfer] = queue;
    const stalled = this.halted.has(transfer.endpoint) || this.state !== "configured";
    const received = stalled ? undefined : this.move(transfer);
    if (!stalled && received === undefined) return false;
    this.cancel(transfer);
    transfer.complete(received);
    return true;
  }

  private move({ endpoint, data, length }: Transfer): Uint8Array | undefined {
    if (endpoint & TO_HOST) return this.usbFunction.read(endpoint, length);
    return this.usbFunction.write(endpoint, data) ? ACKNOWLEDGED : undefined;
  }

  private control(setup: Setup, data: Uint8Array): Uint8Array | undefined {
    const addressee = setup.type & ~TO_HOST;
    const reads = setup.type >= TO_HOST;
    if (addressee <= Addressee.endpoint && reads !== READS.includes(setup.request)) {
      return undefined;
    }
    if (addressee === Addressee.device) return this.deviceRequest(setup);
    if (addressee === Addressee.endpoint) return this.endpointRequest(setup);
    if (this.state !== "configured" || setup.index >= this.usbFunction.interfaces.length) {
      return undefined;
    }
    if (addressee === Addressee.interface) return this.interfaceRequest(setup);
    return addressee === Addressee.class ? this.usbFunction.request(setup, data) : undefined;
  }

  private deviceRequest({ request, value }: Setup): Uint8Array | undefined {
    switch (request) {
      case Request.getStatus:
        return Uint8Array.of(0, 0);
      case Request.setAddress:
        return ACKNOWLEDGED;
      case Request.getDescriptor:
        return this.descriptor(value >> 8, value & 0xff);
      case Request.getConfiguration:
        return Uint8Array.of(this.state === "configured" ? CONFIGURATION : 0);
      case Request.setConfiguration:
        if (value > CONFIGURATION) return undefined;
        this.ensure(value === CONFIGURATION ? "configured" : "addressed");
        this.halted.clear();
        this.usbFunction.reset();
        return ACKNOWLEDGED;
      default:
        return undefined;
    }
  }

  /** Stalling at the device qualifier is how a device says that it has no high speed. */
  private descriptor(type: number, index: number): Uint8Array | undefined {
    const { identity, usbFunction: { deviceClass, interfaces } } = this;
    if (type === DescriptorType.string) return stringDescriptor(identity, index);
    if (index !== 0) return undefined;
    if (type === DescriptorType.device) return deviceDescriptor(identity, deviceClass);
    return type === DescriptorType.configuration ? configurationDescriptor(interfaces) : undefined;
  }

  private interfaceRequest(setup: Setup): Uint8Array | undefined {
    switch (setup.request) {
      case Request.getStatus:
        return Uint8Array.of(0, 0);
      case Request.getDescriptor:
        return this.usbFunction.request(setup, ACKNOWLEDGED);
      case Request.getInterface:
        return Uint8Array.of(0);
      case Request.setInterface:
        if (setup.value !== 0) return undefined;
        for (const { address } of this.usbFunction.interfaces[setup.index].endpoints) {
          this.halted.delete(address);
        }
        return ACKNOWLEDGED;
      default:
        return undefined;
    }
  }

  private endpointRequest({ request, value, index }: Setup): Uint8Array | undefined {
    const exists = this.state === "configured" && this.waiting.has(index);
    if (request === Request.getStatus && (exists || (index & ~TO_HOST) === 0)) {
      return Uint8Array.of(Number(this.halted.has(index)), 0);
    }
    if (!exists || value !== ENDPOINT_HALT) return undefined;
    if (request === Request.setFeature) this.halted.add(index);
    else if (request === Request.clearFeature) this.halted.delete(index);
    else return undefined;
    return ACKNOWLEDGED;
  }
}

function parseSetup(bytes: Uint8Array): Setup {
  const [value, index, length] = [2, 4, 6].map((at) => viewOf(bytes).getUint16(at, true));
  return { type: bytes[0], request: bytes[1], value, index, length };
}
