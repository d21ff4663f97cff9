import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import { loadLink } from "../links/mod.ts";
import { dial, parseAddress } from "../system/network.ts";
import { openSerialPort, parseSerialPort } from "../system/serial-port.ts";
import { closeQuietly, type Stream } from "../system/stream.ts";
import type { Port, Session } from "./driver.ts";

/** Giving a USB device back to the kernel takes a moment, so `await using` it before an exit. */
export type Remote = Session & Disposable & AsyncDisposable;

type Opened = [port: Port, close: () => void | PromiseLike<void>];

/**
 * Reaches a running or real device: `tcp:[HOST:]PORT`, `usb:VID:PID`, or a serial port as
 * `PATH[,BAUD]`.
 */
export async function connectVia(device: Device, via: string): Promise<Remote> {
  const [port, close] = await (/^usb(:|$)/i.test(via) ? openUsb : openLink)(device, via);
  return {
    port,
    now: Date.now,
    simulation() {
      throw new UsageError(
        "this operation acts on the device itself, so it cannot go --via a port",
      );
    },
    [Symbol.dispose]: () => void close(),
    [Symbol.asyncDispose]: async () => await close(),
  };
}

async function openLink(device: Device, via: string): Promise<Opened> {
  const link = await loadLink(device);
  const stream = await openStream(device, via);
  return [link.connect(stream), () => closeQuietly(stream)];
}

async function openUsb(device: Device, via: string): Promise<Opened> {
  const ids = /^usb:([\da-f]{1,4}):([\da-f]{1,4})$/i.exec(via);
  if (!ids) throw new UsageError("a USB device is usb:VID:PID in hex, such as usb:1a92:2013");
  if (device.connectors[MAIN_CONNECTOR].link !== "hid") {
    throw new UsageError(`--via usb is for HID devices, and ${device.name} is not one`);
  }
  const { openUsbPort } = await import("./usb-port.ts");
  const port = await openUsbPort(parseInt(ids[1], 16), parseInt(ids[2], 16));
  return [port, () => port[Symbol.asyncDispose]()];
}

function openStream(device: Device, via: string): Promise<Stream> {
  const [, kind = "", place] = /^(?:(tcp|serial|pty):)?(.*)$/is.exec(via)!;
  if (kind.toLowerCase() === "tcp" || /^([^/]+:)?\d+$/.test(via)) return dial(parseAddress(place));
  return openSerialPort(...parseSerialPort(place, device.connectors[MAIN_CONNECTOR]));
}
