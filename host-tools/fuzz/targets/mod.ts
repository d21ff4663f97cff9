import { DEVICES } from "../../../devices/mod.ts";
import type { TargetEntry, Targets } from "../target.ts";

/** The layers that carry commands. */
const FRAMING_TARGETS: Targets = {
  json: {
    summary: "routes, JSON bodies and the limits on GraphQL",
    load: async () => (await import("./json.ts")).target,
  },
  lines: {
    summary: "lines in a TCP stream",
    load: async () => (await import("./lines.ts")).target,
  },
  uart: {
    summary: "the SDC's frames on a serial line",
    load: async () => (await import("./uart.ts")).target,
  },
  "t1-card": {
    summary: "a card's end of T=1, against a hostile reader",
    load: async () => (await import("./t1-card.ts")).target,
  },
  "t1-reader": {
    summary: "a reader's end of T=1, against a hostile card",
    load: async () => (await import("./t1-reader.ts")).target,
  },
  apdu: {
    summary: "the cases of an APDU, selection, chaining and GET RESPONSE",
    load: async () => (await import("./apdu.ts")).target,
  },
  tlv: {
    summary: "BER-TLV",
    load: async () => (await import("./tlv.ts")).target,
  },
  ccid: {
    summary: "a CCID reader's messages and its serial frames",
    load: async () => (await import("./ccid.ts")).target,
  },
  vpcd: {
    summary: "vsmartcard's messages",
    load: async () => (await import("./vpcd.ts")).target,
  },
  hid: {
    summary: "HID reports and their channels",
    load: async () => (await import("./usb/hid.ts")).load(),
  },
  usbip: {
    summary: "the USB/IP stream, control requests, and the endpoints of HID, CDC-ACM and CCID",
    load: async () => (await import("./usb/usbip.ts")).load(),
  },
  hci: {
    summary: "a peripheral's Bluetooth host, against a hostile controller",
    load: async () => (await import("./ble/hci.ts")).load(),
  },
  "hci-controller": {
    summary: "our Bluetooth controller, against a hostile host",
    load: async () => (await import("./ble/hci-controller.ts")).load(),
  },
  "l2cap-att": {
    summary: "L2CAP fragments and ATT requests",
    load: async () => (await import("./ble/l2cap-att.ts")).load(),
  },
  "ble-chunks": {
    summary: "the GATT writes that a wallet joins into messages and transfers",
    load: async () => (await import("./ble/chunks.ts")).load(),
  },
};

/** Every target, loaded on demand. Each device has one under its own name. */
export const TARGETS: Targets = {
  ...FRAMING_TARGETS,
  ...Object.fromEntries(Object.keys(DEVICES).map((name) => [name, commandEntry(name)])),
};

function commandEntry(name: string): TargetEntry {
  return {
    summary: `the commands of ${name}`,
    async load() {
      const { commandTarget, loadExercised } = await import("./commands.ts");
      const { device, exercise } = await loadExercised(name);
      return commandTarget(device, exercise);
    },
  };
}
