import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { UsbDevice } from "../../../bus/usb/device.ts";
import { type Availability, UsbipConnection } from "../../../bus/usb/usbip-connection.ts";
import { BUS_ID } from "../../../bus/usb/usbip.ts";
import type { Station } from "../../runtime/station.ts";
import { TcpServer } from "../../system/network.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import { StreamReader } from "../../system/stream-reader.ts";
import { closeQuietly, type Stream } from "../../system/stream.ts";
import type { Attachment, Handover } from "../gadget.ts";
import { listeningAddress } from "../tcp.ts";
import { plugIn } from "./plug.ts";

export function attach(station: Station, port?: string, previous?: Handover): Attachment {
  const exporter = new Exporter(station);
  const address = listeningAddress(station, port, previous);
  const server = new TcpServer(address, (connection) => exporter.serve(connection));
  const { host, port: bound } = server.address;
  station.board.observers.note(
    `to plug it in: sudo modprobe vhci-hcd && ` +
      `sudo usbip --tcp-port ${bound} attach --remote ${host} --busid ${BUS_ID}`,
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
    const output = new OutputQueue(stream);
    await this.converse(stream, output);
    await output.drained();
  }

  private async converse(stream: Stream, output: OutputQueue): Promise<void> {
    const { clock, observers } = this.station.board;
    const input = new StreamReader(stream);
    using held = new DisposableStack();
    const connection = new UsbipConnection(observers, {
      availability: () => this.availability(),
      describe: () => held.use(plugIn(this.station)).device,
      claim: () => this.claim(stream, held),
      send: (message) => output.write(message),
    });
    while (connection.state !== "closed") {
      await output.drained();
      const bytes = await input.read(connection.wanted);
      if (bytes === undefined) return;
      clock.catchUp();
      connection.take(bytes);
    }
  }

  private availability(): Availability {
    if (this.needsPower && !this.station.board.powered) return "absent";
    return this.imported ? "taken" : "free";
  }

  /** Hanging up is how USB/IP unplugs a device. */
  private claim(stream: Stream, held: DisposableStack): UsbDevice {
    this.imported = true;
    held.defer(() => this.imported = false);
    held.defer(this.station.board.observers.add({
      power: (on) => on || !this.needsPower || closeQuietly(stream),
    }));
    return held.use(plugIn(this.station)).device;
  }
}
