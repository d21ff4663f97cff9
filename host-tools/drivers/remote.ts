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
 * Reaches a running or real device: `tcp:[HOST:]PORT`, `usb:VID:PID`, a URL, or a serial port as
 * `PATH[,BAUD]`.
 */
export async function connectVia(device: Device, via: string): Promise<Remote> {
  const [port, close] = await openPort(device, via);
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

function openPort(device: Device, via: string): Promise<Opened> {
  if (/^usb(:|$)/i.test(via)) return openUsb(device, via);
  return /^https?:/i.test(via) ? openHttp(device, via) : openLink(device, via);
}

async function openHttp(device: Device, via: string): Promise<Opened> {
  if (device.connectors[MAIN_CONNECTOR].link !== "http") {
    throw new UsageError(`--via a URL is for HTTP devices, and ${device.name} is not one`);
  }
  const { HttpPort } = await import("./http-port.ts");
  const port = new HttpPort(via);
  return [port, () => port.close()];
}

async function openLink(device: Device, via: string): Promise<Opened> {
  const link = await loadLink(device);
  if (link.connect === undefined) {
    throw new UsageError(`${device.name} is reached by its URL, as in --via http://127.0.0.1:8080`);
  }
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
