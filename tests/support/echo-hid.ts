import { hidConnector } from "../../bus/usb/hid/connector.ts";
import { HID_TRANSPORT_CHART, HidTransport } from "../../bus/usb/hid/transport.ts";
import { formatHex, hex } from "../../firmware/codec/hex.ts";

export const SLOW = 0x77;
export const WORK_MILLISECONDS = 2000;
export const VERSIONS = "02 01 00 01 01";
/** 64 bytes each way on a vendor's page, with no report numbers. */
export const REPORT_DESCRIPTOR = hex(`06 00 FF 09 01 A1 01 09 20 15 00 26 FF 00 75 08 95 40 81 02
  09 21 15 00 26 FF 00 75 08 95 40 91 02 C0`);

/** Answers each message with itself, after some work if its first byte is `SLOW`. */
class Echo {
  constructor(hardware) {
    this.transport = new HidTransport(hardware, this, hex(VERSIONS));
    this.timer = hardware.createTimer("work", this);
  }

  receive(_connector, bytes, offset, length) {
    this.transport.receive(bytes, offset, length);
  }

  message(request) {
    this.request = request;
    if (request.length > 0 && request.bytes[0] === SLOW) this.timer.start(WORK_MILLISECONDS);
    else this.timerExpired();
  }

  abandoned() {
    this.timer.stop();
  }

  timerExpired() {
    this.transport.reply(this.request.bytes, this.request.length);
  }
}

const PROFILE = {
  reportDescriptor: REPORT_DESCRIPTOR,
  intervalMilliseconds: 2,
  identify: () => ({
    vendorId: 0x1209,
    productId: 0x0002,
    release: 0x0310,
    manufacturer: "Solderless",
    product: "Écho",
    serial: "42",
  }),
};

export const device = {
  name: "echo-hid",
  summary: "echoes",
  connectors: [hidConnector(PROFILE, (_, data) => [{ layer: "echo", text: formatHex(data) }])],
  settings: {},
  charts: [HID_TRANSPORT_CHART],
  manufacture() {},
  boot: (hardware) => new Echo(hardware),
  info: () => ({}),
  inspect: () => ({}),
};
