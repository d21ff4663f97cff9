import type { UsbIdentity } from "../../../../bus/usb/descriptors.ts";
import { UsbDevice } from "../../../../bus/usb/device.ts";
import type { UsbFunction } from "../../../../bus/usb/function.ts";
import {
  type Availability,
  UsbipConnection,
  type UsbipServer,
} from "../../../../bus/usb/usbip-connection.ts";
import { COMMAND_BYTES, OPERATION_BYTES, TransferStatus } from "../../../../bus/usb/usbip.ts";
import { concatenate, viewOf } from "../../../../firmware/codec/bytes.ts";
import type { Probe } from "../../../../firmware/hardware.ts";
import { Code, CONFIGURE, Field, IMPORT, numbered, unlink } from "./usbip-messages.ts";

interface Asked {
  readonly length: number;
  readonly toHost: boolean;
}

/** A connection to one USB function, made again whenever it closes. It judges each reply. */
export class UsbipHost implements UsbipServer {
  private connection: UsbipConnection;
  private unsent: Uint8Array = new Uint8Array();
  /** The transfers that are owed a reply, by number. */
  private readonly open = new Map<number, Asked>();
  private unlinking: number | undefined;
  private lastData: Uint8Array | undefined;

  constructor(
    private readonly probe: Probe,
    private readonly identity: UsbIdentity,
    private readonly usbFunction: UsbFunction,
    private readonly malformed: (what: string) => void,
  ) {
    this.connection = new UsbipConnection(probe, this);
  }

  feed(bytes: Uint8Array): void {
    const { connection } = this;
    this.unsent = concatenate([this.unsent, bytes]);
    while (connection.state !== "closed" && this.unsent.length >= connection.wanted) {
      const part = this.unsent.subarray(0, connection.wanted);
      this.unsent = this.unsent.subarray(part.length);
      if (connection.state === "command") this.noteCommand(viewOf(part));
      connection.take(part);
    }
    if (connection.state === "closed") this.reconnect();
  }

  /**
   * Cancels every transfer and configures the device, on a new connection only if this one is out
   * of step. Then gives the data that the last of `commands` gets.
   */
  recoverAndAsk(commands: readonly Uint8Array[]): Uint8Array | undefined {
    if (this.connection.state !== "command" || this.unsent.length > 0) {
      this.reconnect();
      this.feed(IMPORT);
    }
    for (const sequence of [...this.open.keys()]) this.feed(unlink(sequence));
    for (const [sequence, command] of [CONFIGURE, ...commands].entries()) {
      this.lastData = undefined;
      this.feed(numbered(command, sequence));
    }
    return this.lastData;
  }

  availability(): Availability {
    return "free";
  }

  describe(): UsbDevice {
    return new UsbDevice(this.probe, this.identity, this.usbFunction);
  }

  claim(): UsbDevice {
    return this.describe();
  }

  send(message: Uint8Array): void {
    const { state } = this.connection;
    const flaw = state === "operation" || state === "bus-id"
      ? judgeAnswer(message)
      : this.judgeReply(message);
    if (flaw) this.malformed(flaw);
  }

  private reconnect(): void {
    this.usbFunction.onProgress = () => {};
    this.usbFunction.reset();
    this.connection = new UsbipConnection(this.probe, this);
    this.unsent = new Uint8Array();
    this.open.clear();
  }

  private noteCommand(header: DataView): void {
    const [code, sequence] = [header.getInt32(Field.code), header.getInt32(Field.sequence)];
    this.unlinking = code === Code.unlink ? header.getInt32(Field.target) : undefined;
    if (code !== Code.submit || this.open.has(sequence)) return;
    const toHost = header.getInt32(Field.direction) === 1;
    this.open.set(sequence, { length: header.getInt32(Field.length), toHost });
  }

  private judgeReply(message: Uint8Array): string | false {
    const view = viewOf(message);
    const [sequence, status] = [view.getInt32(Field.sequence), view.getInt32(Field.status)];
    if (view.getInt32(Field.code) === Code.unlinked) {
      const cancelled = this.unlinking !== undefined && this.open.delete(this.unlinking);
      return status === TransferStatus.unlinked && !cancelled && "a finished transfer is unlinked";
    }
    // This refuses a command, and leaves an earlier transfer with the same number open.
    if (status === TransferStatus.invalid) return false;
    const asked = this.open.get(sequence);
    if (asked === undefined) return "a reply is for no open transfer";
    this.open.delete(sequence);
    const length = view.getInt32(Field.length);
    this.lastData = message.subarray(COMMAND_BYTES);
    if (length > asked.length) return "a transfer moved more than it asked for";
    return this.lastData.length !== (asked.toHost ? length : 0) && "a reply's length is false";
  }
}

function judgeAnswer(answer: Uint8Array): string | false {
  const succeeded = viewOf(answer).getInt32(OPERATION_BYTES - 4) === 0;
  return succeeded !== answer.length > OPERATION_BYTES && "an answer's body belies its status";
}
