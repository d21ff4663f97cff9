import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import { loadLink } from "../links/mod.ts";
import { dial, parseAddress } from "../system/network.ts";
import { openSerialPort, parseSerialPort } from "../system/serial-port.ts";
import { closeQuietly, type Stream } from "../system/stream.ts";
import type { Session } from "./driver.ts";

/** Reaches a running or real device: `tcp:[HOST:]PORT`, or a serial port as `PATH[,BAUD]`. */
export async function connectVia(device: Device, via: string): Promise<Session & Disposable> {
  const link = await loadLink(device);
  const stream = await openStream(device, via);
  return {
    port: link.connect(stream),
    now: Date.now,
    simulation() {
      throw new UsageError(
        "this operation acts on the device itself, so it cannot go --via a port",
      );
    },
    [Symbol.dispose]: () => closeQuietly(stream),
  };
}

function openStream(device: Device, via: string): Promise<Stream> {
  const [, kind = "", place] = /^(?:(tcp|serial|pty):)?(.*)$/is.exec(via)!;
  if (kind.toLowerCase() === "tcp" || /^([^/]+:)?\d+$/.test(via)) return dial(parseAddress(place));
  return openSerialPort(...parseSerialPort(place, device.connectors[MAIN_CONNECTOR]));
}
