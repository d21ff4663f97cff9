import type { Device } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Link } from "../links/link.ts";
import type { Gadget } from "./gadget.ts";

export interface GadgetEntry {
  readonly usage: string;
  readonly summary: string;
  /** The side connector it plugs into, if not the main one. */
  readonly sideLink?: string;
  /** Whether `,NAME=VALUE` may come straight after the kind. */
  readonly takesOptions?: true;
  load(): Promise<{ readonly attach: Gadget }>;
}

/** Every kind of attachment. Native code loads only with one that needs it. */
export const GADGETS: Readonly<Record<string, GadgetEntry>> = {
  pty: {
    usage: "pty[:LINK]",
    summary: "a serial port on a pseudo-terminal, with a symbolic link at LINK",
    load: () => import("./pty.ts"),
  },
  serial: {
    usage: "serial:PATH[,BAUD]",
    summary: "a real serial port, for a host at the other end of the cable",
    load: () => import("./serial.ts"),
  },
  tcp: {
    usage: "tcp[:PORT]",
    summary: "a TCP port",
    load: () => import("./tcp.ts"),
  },
  vpcd: {
    usage: "vpcd[:PORT]",
    summary: "a PC/SC reader, through vsmartcard's vpcd (port 35963 unless given)",
    load: () => import("./vpcd.ts"),
  },
  "ccid-serial": {
    usage: "ccid-serial[:LINK]",
    summary: "a serial CCID reader on a pseudo-terminal, for the host's own T=1 stack",
    load: () => import("./ccid-serial.ts"),
  },
  usbip: {
    usage: "usbip[:PORT]",
    summary: "a USB device, through USB/IP",
    load: () => import("./usb/usbip.ts"),
  },
  uhid: {
    usage: "uhid",
    summary: "a HID device of this machine, through Linux's /dev/uhid",
    load: () => import("./usb/uhid.ts"),
  },
  gadget: {
    usage: "gadget[:UDC]",
    summary: "a USB device on a real port, through a Linux USB device controller",
    load: () => import("./usb/gadget.ts"),
  },
  hci: {
    usage: "hci[:TARGET]",
    summary: "a Bluetooth LE peripheral, through HCI: behind our controller, or on another",
    load: () => import("./hci/mod.ts"),
  },
  http: {
    usage: "http[:PORT][,OPTION]...",
    summary: "the device's own HTTP API; token=TOKEN, and tls=FOLDER or mtls=FOLDER, guard it",
    takesOptions: true,
    load: () => import("./http.ts"),
  },
  sd: {
    usage: "sd:FOLDER",
    summary: "a folder that stands for the SD card",
    sideLink: "sd-slot",
    load: () => import("./sd.ts"),
  },
};

/** The kinds of attachment a device takes, its natural one first. */
export function attachmentsOf(device: Device, link: Link): string[] {
  const sides = Object.keys(GADGETS).filter((kind) =>
    device.connectors.some((connector) => connector.link === GADGETS[kind].sideLink)
  );
  return [...link.attachments, ...sides];
}

/** Adds the natural attachment, unless one is given for the main connector. */
export function withNatural(given: readonly string[], link: Link): readonly string[] {
  const onlySides = given.every((text) => GADGETS[splitSpecification(text).kind]?.sideLink);
  return onlySides ? [link.attachments[0], ...given] : given;
}

/** Splits `KIND[:ARGUMENT]` or `KIND,OPTIONS`. */
export function splitSpecification(text: string): { kind: string; argument?: string } {
  const [, name, separator, argument] = /^([^:,]*)([:,]?)(.*)$/s.exec(text)!;
  const kind = name.toLowerCase();
  if (separator === "," && Object.hasOwn(GADGETS, kind) && !GADGETS[kind].takesOptions) {
    throw new UsageError(`the attachment ${kind} is written ${GADGETS[kind].usage}`);
  }
  return { kind, argument: argument || undefined };
}
