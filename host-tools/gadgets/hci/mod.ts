/** HCI in H4 framing. Either we are the controller of a host, or the device uses a controller. */

import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { chooseName } from "../../../firmware/suggest.ts";
import type { Station } from "../../runtime/station.ts";
import { dial, formatAddress, parseAddress, TcpServer } from "../../system/network.ts";
import { openSerialPort, parseSerialPort } from "../../system/serial-port.ts";
import type { Stream } from "../../system/stream.ts";
import type { Attachment, Gadget, Handover, PortInfo } from "../gadget.ts";
import { splitSpecification } from "../mod.ts";
import { listeningAddress } from "../tcp.ts";
import { serveHost } from "./controller.ts";
import { useController } from "./host.ts";
import { Redialler } from "./redial.ts";
import { dialUnix, listenUnix } from "./unix-socket.ts";

const KIND = "hci";
const USUAL_BAUD = 115_200;

/** Something that we open, and open again when it has gone. */
interface Remote {
  readonly info: PortInfo;
  readonly name: string;
  /** It must open the first time. A server may start after us, but a wrong port is a mistake. */
  readonly required?: boolean;
  open(): Promise<Stream>;
}

const TARGETS: Readonly<Record<string, Gadget>> = {
  async "pty"(station, link, previous) {
    const { offerTerminal } = await import("../pty.ts");
    return offerTerminal(KIND, link, previous, (stream) => serveHost(station, stream));
  },
  "listen"(station, port, previous) {
    const address = listeningAddress(station, port, previous);
    const server = new TcpServer(address, (stream) => serveHost(station, stream));
    return { info: { kind: KIND, ...server.address }, close: () => server.close() };
  },
  async "listen-unix"(station, argument) {
    const path = given(argument, "listen-unix:PATH");
    const close = await listenUnix(path, (stream) => serveHost(station, stream));
    return { info: { kind: KIND, path }, close };
  },
  "listen-serial": (station, port) =>
    keepOpen(station, serialPort(station, given(port, "listen-serial:PATH[,BAUD]")), serveHost),
  "tcp": (station, address) => adopt(station, tcpPort(given(address, "tcp:[HOST:]PORT"))),
  "unix": (station, path) => adopt(station, unixSocket(given(path, "unix:PATH"))),
  "serial": (station, port) =>
    adopt(station, serialPort(station, given(port, "serial:PATH[,BAUD]"))),
};

/** The stations whose device has been given an outside controller. */
const adopters = new WeakSet<Station>();

export function attach(
  station: Station,
  target = "pty",
  previous?: Handover,
): Attachment | Promise<Attachment> {
  const { kind, argument } = splitSpecification(target);
  return TARGETS[chooseName("hci target", kind, Object.keys(TARGETS))](station, argument, previous);
}

async function adopt(station: Station, controller: Remote): Promise<Attachment> {
  if (adopters.has(station)) {
    throw new UsageError("a device has one controller: give one of hci:tcp, hci:unix, hci:serial");
  }
  const { info, close } = await keepOpen(station, controller, useController);
  adopters.add(station);
  return {
    info,
    async close() {
      await close();
      adopters.delete(station);
    },
  };
}

async function keepOpen(
  station: Station,
  { info, name, required, open }: Remote,
  serve: (station: Station, stream: Stream) => Promise<void>,
): Promise<Attachment> {
  const line = new Redialler({
    name,
    open,
    serve: (stream) => serve(station, stream),
    note: (text) => station.board.observers.note(text),
  });
  await (required ? line.open() : line.openOrWait());
  return { info, close: () => line.close() };
}

function tcpPort(text: string): Remote {
  const address = parseAddress(text);
  if (address.port === 0) throw new UsageError("hci:tcp needs the controller's port, not 0");
  const name = `the controller at ${formatAddress(address)}`;
  return { info: { kind: KIND, ...address }, name, open: () => dial(address) };
}

function unixSocket(path: string): Remote {
  const name = `the controller at ${path}`;
  return { info: { kind: KIND, path }, name, open: () => dialUnix(path) };
}

function serialPort({ board }: Station, text: string): Remote {
  const connector = { ...board.device.connectors[MAIN_CONNECTOR], baud: USUAL_BAUD };
  const [path, baud] = parseSerialPort(text, connector);
  const open = (): Promise<Stream> => openSerialPort(path, baud);
  return { info: { kind: KIND, path }, name: `serial port ${path}`, required: true, open };
}

function given(argument: string | undefined, usage: string): string {
  if (argument === undefined) throw new UsageError(`this hci target is written hci:${usage}`);
  return argument;
}
