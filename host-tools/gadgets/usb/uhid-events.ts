/** The events of Linux's /dev/uhid, as `struct uhid_event` in <linux/uhid.h> lays them out. */

import { littleEndian, type UsbIdentity } from "../../../bus/usb/descriptors.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";

export const EVENT_BYTES = 4380;

const Type = {
  destroy: 1,
  output: 6,
  getReport: 9,
  getReportReply: 10,
  create: 11,
  input: 12,
  setReport: 13,
  setReportReply: 14,
} as const;
const TYPE_BYTES = 4;
const TextBytes = { name: 128, place: 64, serial: 64 } as const;
const Offset = { outputSize: 4100, requestEnd: 8, setSize: 10, setData: 12 } as const;
const BUS_USB = 3;
const EIO = 5;

export const DESTROY: Uint8Array = event(Type.destroy);

export function encodeCreate(identity: UsbIdentity, reportDescriptor: Uint8Array): Uint8Array {
  const { manufacturer, product, serial, vendorId, productId, release } = identity;
  const country = 0;
  return event(
    Type.create,
    text(`${manufacturer} ${product}`, TextBytes.name),
    text("solderless", TextBytes.place),
    text(serial, TextBytes.serial),
    [reportDescriptor.length, BUS_USB].flatMap((number) => littleEndian(number)),
    [vendorId, productId, release, country].flatMap((number) => littleEndian(number, 4)),
    reportDescriptor,
  );
}

export function encodeInput(report: Uint8Array): Uint8Array {
  return event(Type.input, littleEndian(report.length), report);
}

/** The report that an event has for the device, and the answer that the kernel waits for. */
export function decodeEvent(bytes: Uint8Array): { report?: Uint8Array; answer?: Uint8Array } {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const request = bytes.subarray(TYPE_BYTES, Offset.requestEnd);
  // As on USB, a report number of zero is not sent.
  const report = (start: number, sizeOffset: number): Uint8Array =>
    bytes.slice(bytes[start] === 0 ? start + 1 : start, start + view.getUint16(sizeOffset, true));
  switch (view.getUint32(0, true)) {
    case Type.output:
      return { report: report(TYPE_BYTES, Offset.outputSize) };
    case Type.setReport:
      return {
        report: report(Offset.setData, Offset.setSize),
        answer: event(Type.setReportReply, request),
      };
    case Type.getReport:
      return { answer: event(Type.getReportReply, request, littleEndian(EIO)) };
    default:
      return {};
  }
}

/** The kernel fills a short event up with zeros. */
function event(type: number, ...fields: (Uint8Array | number[])[]): Uint8Array {
  return concatenate([littleEndian(type, TYPE_BYTES), ...fields].map((f) => Uint8Array.from(f)));
}

function text(value: string, length: number): Uint8Array {
  const field = new Uint8Array(length);
  field.set(encodeUtf8(value).subarray(0, length - 1));
  return field;
}
