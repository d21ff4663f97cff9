import type { Board } from "../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../bus/device.ts";
import type { FrameSink } from "../../bus/frame-queue.ts";
import { REPORT_BYTES } from "../../bus/usb/hid/packet.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import { failure } from "../system/errors.ts";
import { OutputQueue } from "../system/output-queue.ts";
import { StreamReader } from "../system/stream-reader.ts";
import { type Stream, writeAll } from "../system/stream.ts";
import type { HostEnd, Link, WaitFor } from "./link.ts";

export const link: Link = {
  attachments: ["usbip", "uhid", "gadget", "tcp"],
  openEnd: (board) => new HidEnd(board),
  connect: (stream) => new ReportPort(stream),
};

/** As with programs that share a hidraw device, every host sees every report from the device. */
export class HidEnd implements HostEnd, FrameSink {
  private readonly listeners = new Set<(report: Uint8Array) => void>();

  constructor(private readonly board: Board) {
    board.wire.connect(MAIN_CONNECTOR, this);
  }

  /** Returns the function that stops it. */
  listen(listener: (report: Uint8Array) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  send(report: Uint8Array): void {
    this.board.clock.catchUp();
    this.board.wire.send(MAIN_CONNECTOR, report);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    for (const listener of this.listeners) listener(bytes.slice(offset, offset + length));
  }

  async serve(stream: Stream): Promise<void> {
    const input = new StreamReader(stream);
    const output = new OutputQueue(stream);
    const stopListening = this.listen((report) => output.write(report));
    for (let report; (report = await input.read(REPORT_BYTES)) !== undefined;) {
      this.send(report);
      await output.drained();
    }
    stopListening();
  }

  openPort(waitFor: WaitFor): Port {
    const unread: Uint8Array[] = [];
    const collect = (report: Uint8Array): void => void unread.push(report);
    const port: Port = {
      write: (report) => {
        // Listening starts with the first write, so that a port nobody uses collects nothing.
        this.listen(collect);
        return Promise.resolve(this.send(report));
      },
      async read(timeoutMilliseconds) {
        await waitFor(() => unread.length > 0, timeoutMilliseconds);
        return unread.shift();
      },
    };
    return Object.assign(port, { unread });
  }
}

/** On a stream every report has its full length, since nothing else marks its end. */
class ReportPort implements Port {
  private readonly input: StreamReader;

  constructor(private readonly stream: Stream) {
    this.input = new StreamReader(stream);
  }

  async write(report: Uint8Array): Promise<void> {
    if (report.length > REPORT_BYTES) {
      throw new Failure(`a report has at most ${REPORT_BYTES} bytes`);
    }
    const padded = new Uint8Array(REPORT_BYTES);
    padded.set(report);
    try {
      await writeAll(this.stream, padded);
    } catch (error) {
      throw failure("write to the device", error);
    }
  }

  async read(timeoutMilliseconds: number): Promise<Uint8Array | undefined> {
    const report = await this.input.read(REPORT_BYTES, timeoutMilliseconds);
    if (this.input.ended) throw new Failure("the device's port was closed");
    return report;
  }
}
