import { Assembler, type HidMessage } from "../../bus/usb/hid/connector.ts";
import {
  BROADCAST,
  describeHidError,
  encodeReports,
  HidCommand,
  MAX_MESSAGE_BYTES,
  NONCE_BYTES,
  readChannel,
} from "../../bus/usb/hid/packet.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Port } from "./driver.ts";

const HANDSHAKE_MILLISECONDS = 2000;
/** How many reports that are not ours may go by before we give up on our own. */
const MAX_FOREIGN_REPORTS = 10_000;

/** The host's end of the HID channel layer. */
export class HidChannel {
  private constructor(private readonly port: Port, readonly channel: number) {}

  /** A fixed `nonce` makes a session repeatable, and suits only a device's sole host. */
  static async open(
    port: Port,
    nonce: Uint8Array = crypto.getRandomValues(new Uint8Array(NONCE_BYTES)),
  ): Promise<HidChannel> {
    const broadcast = new HidChannel(port, BROADCAST);
    await broadcast.send(HidCommand.handshake, nonce);
    const isOurs = (data: Uint8Array): boolean => equalBytes(data.subarray(0, NONCE_BYTES), nonce);
    const reply = await broadcast.receive(HANDSHAKE_MILLISECONDS, isOurs);
    return new HidChannel(port, readChannel(reply, NONCE_BYTES));
  }

  async exchange(message: Uint8Array, timeoutMilliseconds: number): Promise<Uint8Array> {
    if (message.length > MAX_MESSAGE_BYTES) {
      throw new Failure(`a message has at most ${MAX_MESSAGE_BYTES} bytes, not ${message.length}`);
    }
    await this.send(HidCommand.message, message);
    return await this.receive(timeoutMilliseconds, () => true);
  }

  private async send(command: number, message: Uint8Array): Promise<void> {
    for (const report of encodeReports(this.channel, command, message)) {
      await this.port.write(report);
    }
  }

  private async receive(
    timeoutMilliseconds: number,
    isOurs: (data: Uint8Array) => boolean,
  ): Promise<Uint8Array> {
    const assembler = new Assembler();
    for (let count = 0; count < MAX_FOREIGN_REPORTS; count++) {
      const report = await this.port.read(timeoutMilliseconds);
      if (report === undefined) break;
      if (readChannel(report, 0) !== this.channel) continue;
      const message: HidMessage | undefined = assembler.take(report);
      if (message?.command === HidCommand.error) {
        throw new Failure(`the device refused the message: ${describeHidError(message.data[0])}`);
      }
      if (message && isOurs(message.data)) return message.data;
    }
    throw new Failure("the device does not answer");
  }
}
