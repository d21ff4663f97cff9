import { MAX_MTU } from "../../../bus/ble/att.ts";
import { Radio } from "../../../bus/ble/radio.ts";
import type { Board } from "../../../bus/board.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Port } from "../../drivers/driver.ts";
import { Condition, within } from "../../system/condition.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import { StreamReader } from "../../system/stream-reader.ts";
import { closeQuietly, type Stream } from "../../system/stream.ts";
import { PrefixedPort, readPrefixed, withPrefix } from "../length-prefix.ts";
import type { HostEnd, Link, LinkOptions, WaitFor } from "../link.ts";
import { GattClient } from "./client.ts";

export const link: Link = {
  attachments: ["hci", "tcp"],
  openEnd: (board, options) => new BleEnd(board, options),
  connect: (stream) => new PrefixedPort(stream),
};

/** The air round a peripheral. Each host is a central, and one is connected at a time. */
export class BleEnd implements HostEnd {
  readonly radio: Radio;
  /** Notified whenever the device starts to advertise. */
  readonly progress = new Condition();
  private readonly mtu: number;
  /** A device sets its radio up as it starts, so one that is given a new radio must start again. */
  private needsRestart: boolean;

  constructor(private readonly board: Board, { mtu = MAX_MTU }: LinkOptions) {
    this.mtu = mtu;
    this.needsRestart = board.powered;
    board.observers.add({ power: () => this.needsRestart = false });
    this.radio = new Radio(board);
    this.radio.onAdvertising = () => this.progress.notify();
  }

  /** The stream lasts as long as its Bluetooth connection. */
  async serve(stream: Stream): Promise<void> {
    const input = new StreamReader(stream);
    const output = new OutputQueue(stream);
    const client: GattClient = new GattClient(this.board, this.radio, {
      mtu: this.mtu,
      waitFor: async (holds, milliseconds) => {
        if (!holds()) await within(milliseconds, this.progress.until(holds));
        return holds();
      },
      notified: (value) => output.write(withPrefix(value)),
      progressed: () => {
        this.progress.notify();
        if (!client.connected) void output.drained().then(() => closeQuietly(stream));
      },
    });
    try {
      await client.connect();
      for (let value; (value = await readPrefixed(input)) !== undefined;) {
        await client.write(value);
        await output.drained();
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.board.observers.note(`${error.message}; hanging up`);
    } finally {
      client.disconnect();
    }
  }

  /** It connects at the first write, and again after the connection has dropped. */
  openPort(waitFor: WaitFor): Port {
    const unread: Uint8Array[] = [];
    const client = new GattClient(this.board, this.radio, {
      mtu: this.mtu,
      waitFor,
      notified: (value) => unread.push(value),
      progressed() {},
    });
    const port: Port = {
      write: async (value) => {
        if (this.needsRestart) this.restart();
        if (!client.connected) await client.connect();
        await client.write(value);
      },
      async read(timeoutMilliseconds) {
        await waitFor(() => unread.length > 0, timeoutMilliseconds);
        return unread.shift();
      },
      disconnect() {
        unread.length = 0;
        client.disconnect();
      },
    };
    return Object.assign(port, { unread, client });
  }

  private restart(): void {
    this.board.powerOff();
    this.board.powerOn();
    // The automatic user gets to unlock it.
    this.board.clock.advance(0);
  }
}
