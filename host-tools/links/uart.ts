import type { Board } from "../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../bus/device.ts";
import { Uart } from "../../bus/uart/uart.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import { Condition } from "../system/condition.ts";
import { readOrEnd, type Stream, writeAll } from "../system/stream.ts";
import type { HostEnd, Link, LinkOptions, WaitFor } from "./link.ts";
import { StreamPort } from "./stream-port.ts";

const TRANSFER_BYTES = 4096;
/** Longer than a full input buffer takes at 50 baud, the slowest speed. */
const STALL_MILLISECONDS = 60_000;

export const link: Link = {
  attachments: ["pty", "serial", "tcp", "usbip", "gadget"],
  openEnd: (board, options) => new SerialLine(board, options),
  connect: (stream) => new StreamPort(stream),
};

/** Shares one UART among its hosts. They take turns, and output goes to the one that last spoke. */
class SerialLine implements HostEnd {
  private readonly uart: Uart;
  private readonly progress = new Condition();
  private speaker: Stream | undefined;
  private forwarding = false;

  constructor(private readonly board: Board, { baud }: LinkOptions) {
    this.uart = new Uart(board, MAIN_CONNECTOR, baud);
    const notify = (): void => this.progress.notify();
    this.uart.onProgress = notify;
    // A frame leaves a congested wire by one of these.
    board.observers.add({ ended: notify, fault: notify });
  }

  async serve(stream: Stream): Promise<void> {
    if (!this.forwarding) void this.forwardOutput();
    const buffer = new Uint8Array(TRANSFER_BYTES);
    for (let count; (count = await readOrEnd(stream, buffer)) !== null;) {
      await this.takeTurn(stream);
      await this.forwardInput(buffer, count);
    }
    // A host that closed only its sending side still gets the answers to what it sent.
    await this.progress.until(() => this.speaker !== stream || this.uart.idle);
    if (this.speaker === stream) this.speaker = undefined;
  }

  openPort(waitFor: WaitFor): Port {
    const { uart } = this;
    return {
      async write(bytes) {
        for (let sent = 0; (sent += uart.write(bytes, sent, bytes.length - sent)) < bytes.length;) {
          if (!await waitFor(() => uart.writable > 0, STALL_MILLISECONDS)) {
            throw new Failure("the device takes no more input until its replies are read");
          }
        }
      },
      async read(timeoutMilliseconds) {
        if (!await waitFor(() => uart.readable > 0, timeoutMilliseconds)) return undefined;
        const bytes = new Uint8Array(uart.readable);
        uart.read(bytes, 0, bytes.length);
        return bytes;
      },
    };
  }

  private async takeTurn(stream: Stream): Promise<void> {
    await this.progress.until(() => this.speaker === stream || this.uart.idle);
    this.speaker = stream;
  }

  private async forwardInput(bytes: Uint8Array, length: number): Promise<void> {
    for (let sent = 0; sent < length;) {
      await this.progress.until(() => this.uart.writable > 0 && !this.board.wire.congested);
      this.board.clock.catchUp();
      sent += this.uart.write(bytes, sent, length - sent);
    }
  }

  private async forwardOutput(): Promise<never> {
    this.forwarding = true;
    const buffer = new Uint8Array(TRANSFER_BYTES);
    while (true) {
      await this.progress.until(() => this.uart.readable > 0);
      this.board.clock.catchUp();
      const { speaker } = this;
      const count = this.uart.read(buffer, 0, buffer.length);
      // As on a real line, what is sent to a host that has gone is lost.
      if (speaker) await writeAll(speaker, buffer.subarray(0, count)).catch(() => {});
      this.progress.notify();
    }
  }
}
