import { MAIN_CONNECTOR } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Station } from "../runtime/station.ts";
import { openSerialPort, parseSerialPort } from "../system/serial-port.ts";
import type { Stream } from "../system/stream.ts";
import type { Attachment } from "./gadget.ts";

const REOPEN_MILLISECONDS = 500;

/** Sits on a real serial port. If the port goes away, as a USB adapter can, it waits for it. */
export async function attach(station: Station, argument?: string): Promise<Attachment> {
  if (argument === undefined) throw new UsageError("serial needs a path, as in serial:/dev/ttyS0");
  const { device, observers } = station.board;
  const [path, baud] = parseSerialPort(argument, device.connectors[MAIN_CONNECTOR]);
  let stream: Stream | undefined;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let closed = false;

  async function serve(opened: Stream): Promise<void> {
    stream = opened;
    if (!closed) await station.end.serve(opened);
    opened.close();
    if (!closed) observers.note(`serial port ${path} went away; waiting for it to come back`);
    reopenLater();
  }

  function reopenLater(): void {
    if (closed) return;
    retry = setTimeout(
      () => openSerialPort(path, baud).then(serve, reopenLater),
      REOPEN_MILLISECONDS,
    );
  }

  void serve(await openSerialPort(path, baud));
  return {
    info: { kind: "serial", path },
    close() {
      closed = true;
      clearTimeout(retry);
      stream?.close();
    },
  };
}
