/** "Device Class Definition for Human Interface Devices", for a device with raw reports. */

import { descriptor, type InterfaceDescription, littleEndian, TO_HOST } from "../descriptors.ts";
import { ACKNOWLEDGED, Outbox, type Setup, type UsbFunction } from "../function.ts";
import type { HidProfile } from "./connector.ts";

const HID_CLASS = 0x03;
const HID_VERSION = 0x0111;
const HID_DESCRIPTOR = 0x21;
const REPORT_DESCRIPTOR = 0x22;
const Request = { getDescriptor: 0x06, setReport: 0x09, setIdle: 0x0a } as const;
export const HID_OUT = 0x01;
export const HID_IN = HID_OUT | TO_HOST;
/** Input waits while this many reports are unread: several of the longest messages. */
const HIGH_WATER_REPORTS = 512;

export class HidFunction implements UsbFunction {
  readonly deviceClass = 0;
  readonly interfaces: readonly InterfaceDescription[];
  onProgress: () => void = () => {};
  private readonly reports = new Outbox(false);

  constructor(
    private readonly profile: Omit<HidProfile, "identify">,
    private readonly toDevice: (report: Uint8Array) => void,
  ) {
    const { reportDescriptor, intervalMilliseconds } = profile;
    const reports = [1, REPORT_DESCRIPTOR, ...littleEndian(reportDescriptor.length)];
    this.interfaces = [{
      kind: [HID_CLASS, 0, 0],
      descriptors: [descriptor(HID_DESCRIPTOR, ...littleEndian(HID_VERSION), 0, ...reports)],
      endpoints: [HID_IN, HID_OUT].map((address) => ({
        address,
        type: "interrupt",
        intervalMilliseconds,
      })),
    }];
  }

  /** Our host is never far behind by its own doing, so what is left out answers another host. */
  fromDevice(report: Uint8Array): void {
    if (this.reports.length < 2 * HIGH_WATER_REPORTS) this.reports.push(report);
    this.onProgress();
  }

  request({ request, value }: Setup, data: Uint8Array): Uint8Array | undefined {
    if (request === Request.setIdle) return ACKNOWLEDGED;
    if (request === Request.setReport) return this.write(0, data) ? ACKNOWLEDGED : undefined;
    if (request !== Request.getDescriptor) return undefined;
    if (value >> 8 === REPORT_DESCRIPTOR) return this.profile.reportDescriptor;
    return value >> 8 === HID_DESCRIPTOR ? this.interfaces[0].descriptors[0] : undefined;
  }

  write(_endpoint: number, report: Uint8Array): boolean {
    if (this.reports.length >= HIGH_WATER_REPORTS) return false;
    this.toDevice(report);
    return true;
  }

  read(_endpoint: number, length: number): Uint8Array | undefined {
    return this.reports.take(length);
  }

  reset(): void {
    this.reports.clear();
  }
}
