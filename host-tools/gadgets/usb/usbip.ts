import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { TO_HOST } from "../../../bus/usb/descriptors.ts";
import type { Transfer, UsbDevice } from "../../../bus/usb/device.ts";
import * as usbip from "../../../bus/usb/usbip.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Station } from "../../runtime/station.ts";
import { TcpServer } from "../../system/network.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import { StreamReader } from "../../system/stream-reader.ts";
import { closeQuietly, type Stream } from "../../system/stream.ts";
import type { Attachment, Handover } from "../gadget.ts";
import { listeningAddress } from "../tcp.ts";
import { plugIn } from "./plug.ts";

/** Linux keeps a few dozen open. */
const MAX_OPEN_TRANSFERS = 256;

export function attach(station: Station, port?: string, previous?: Handover): Attachment {
  const exporter = new Exporter(station);
  const address = listeningAddress(station, port, previous);
  const server = new TcpServer(address, (connection) => exporter.serve(connection));
  const { host, port: bound } = server.address;
  station.board.observers.note(
    `to plug it in: sudo modprobe vhci-hcd && ` +
      `sudo usbip --tcp-port ${bound} attach --remote ${host} --busid ${usbip.BUS_ID}`,
  );
  return { info: { kind: "usbip", ...server.address }, close: () => server.close() };
}

/** A USB/IP server with one device, which one host at a time may import. */
export class Exporter {
  private imported = false;
  /** A card's reader stays plugged in while the card is out. */
  private readonly needsPower: boolean;

  constructor(private readonly station: Station) {
    this.needsPower = station.board.device.connectors[MAIN_CONNECTOR].link !== "iso7816";
  }

  async serve(stream: Stream): Promise<void> {
    const input = new StreamReader(stream);
    const output = new OutputQueue(stream);
    const header = await input.read(usbip.OPERATION_BYTES);
    if (header === undefined) return;
    const answer = (status: number, ...body: Uint8Array[]): void =>
      output.write(usbip.encodeAnswer(header, status, ...body));

    const operation = usbip.decodeOperation(header);
    if (operation === usbip.Operation.list) {
      using plug = plugIn(this.station);
      answer(usbip.OperationStatus.ok, usbip.encodeDeviceList(this.present ? [plug.device] : []));
    } else {
      const [status, note] = operation instanceof Malformed
        ? [usbip.OperationStatus.error, operation.reason]
        : this.judgeImport(await input.read(usbip.BUS_ID_BYTES));
      if (status === usbip.OperationStatus.ok) {
        using plug = this.claim(stream);
        answer(status, usbip.encodeDevice(plug.device));
        await new Session(this.station, plug.device, input, output).run();
      } else {
        this.station.board.observers.note(note);
        answer(status);
      }
    }
    await output.drained();
  }

  private get present(): boolean {
    return this.station.board.powered || !this.needsPower;
  }

  private judgeImport(field: Uint8Array = new Uint8Array()): [status: number, note: string] {
    const { ok, busy, noDevice } = usbip.OperationStatus;
    const busId = usbip.decodeBusId(field);
    if (busId !== usbip.BUS_ID) {
      return [noDevice, `the bus id is ${usbip.BUS_ID}, not ${quote(busId)}`];
    }
    if (!this.present) return [noDevice, "a host tried to attach the device while it is off"];
    return this.imported ? [busy, "a second host tried to attach the device"] : [ok, ""];
  }

  /** Hanging up is how USB/IP unplugs a device. */
  private claim(stream: Stream): Disposable & { device: UsbDevice } {
    const held = new DisposableStack();
    this.imported = true;
    held.defer(() => this.imported = false);
    held.defer(this.station.board.observers.add({
      power: (on) => on || !this.needsPower || closeQuietly(stream),
    }));
    return Object.assign(held, { device: held.use(plugIn(this.station)).device });
  }
}

/** The transfers of one host, from its import until it hangs up. */
class Session {
  private readonly open = new Map<number, Transfer>();

  constructor(
    private readonly station: Station,
    private readonly device: UsbDevice,
    private readonly input: StreamReader,
    private readonly output: OutputQueue,
  ) {}

  async run(): Promise<void> {
    for (let header; (header = await this.input.read(usbip.COMMAND_BYTES)) !== undefined;) {
      const command = usbip.decodeCommand(header);
      // After a bad header there is no telling where the next one starts.
      if (command instanceof Malformed) {
        return this.refuse(usbip.sequenceOf(header), `${command.reason}; hanging up`);
      }
      if (command.type === "unlink") this.unlink(command.sequence, command.target);
      else await this.submit(command);
      await this.output.drained();
    }
  }

  private async submit(command: usbip.Command & { type: "submit" }): Promise<void> {
    const { sequence, endpoint, length } = command;
    const data = await this.input.read(endpoint & TO_HOST ? 0 : length);
    if (data === undefined) return;
    if (this.open.has(sequence) || this.open.size >= MAX_OPEN_TRANSFERS) {
      return this.refuse(sequence, "a USB/IP transfer repeats a number, or too many are open");
    }
    const complete = (received: Uint8Array | undefined): void => {
      this.open.delete(sequence);
      const { ok, stalled } = usbip.TransferStatus;
      if (received === undefined) this.output.write(usbip.encodeSubmitted(sequence, stalled));
      else if (endpoint & TO_HOST) {
        this.output.write(usbip.encodeSubmitted(sequence, ok, received.length, received));
      } else this.output.write(usbip.encodeSubmitted(sequence, ok, length));
    };
    const transfer = { ...command, data, complete };
    this.open.set(sequence, transfer);
    this.station.board.clock.catchUp();
    this.device.submit(transfer);
  }

  private unlink(sequence: number, target: number): void {
    const transfer = this.open.get(target);
    if (transfer) this.device.cancel(transfer);
    this.open.delete(target);
    const { ok, unlinked } = usbip.TransferStatus;
    this.output.write(usbip.encodeUnlinked(sequence, transfer ? unlinked : ok));
  }

  private refuse(sequence: number, note: string): void {
    this.station.board.observers.note(note);
    this.output.write(usbip.encodeSubmitted(sequence, usbip.TransferStatus.invalid));
  }
}
