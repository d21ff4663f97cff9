/** A device on a real USB port, through a Linux USB device controller. */

import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { HidConnector } from "../../../bus/usb/hid/connector.ts";
import { REPORT_BYTES } from "../../../bus/usb/hid/packet.ts";
import type { HidEnd } from "../../links/hid.ts";
import type { Station } from "../../runtime/station.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import { DescriptorStream } from "../../system/posix/descriptor-stream.ts";
import { libc, TCSANOW } from "../../system/posix/libc.ts";
import { requireFor } from "../../system/requirements.ts";
import { readOrEnd } from "../../system/stream.ts";
import type { Attachment, Handover } from "../gadget.ts";
import {
  chooseController,
  ConfigfsGadget,
  CONTROLLERS,
  type GadgetFunction,
  removeAbandonedGadgets,
} from "./configfs.ts";
import { openNode, pause, plugWhilePowered } from "./kernel-plug.ts";
import { identityOf } from "./plug.ts";

const SERIAL: GadgetFunction = { type: "acm", deviceClass: 2, attributes: {} };
const ROOMY_PACKET_BYTES = REPORT_BYTES + 1;
const REOPEN_MILLISECONDS = 100;
/** More than `struct termios` takes. */
const TERMIOS_BYTES = 256;

export function attach(station: Station, wanted?: string, previous?: Handover): Attachment {
  requireFor("gadget");
  removeAbandonedGadgets();
  const inherited = previous?.info.path?.slice(CONTROLLERS.length + 1);
  if (inherited) takeBack(new ConfigfsGadget(inherited));
  const controller = chooseController(inherited ?? wanted);
  const gadget = new ConfigfsGadget(controller);
  return {
    info: { kind: "gadget", path: `${CONTROLLERS}/${controller}` },
    close: plugWhilePowered(station, (held) => plugIn(station, gadget, held)),
  };
}

function plugIn(station: Station, gadget: ConfigfsGadget, held: DisposableStack): void {
  const connector = station.board.device.connectors[MAIN_CONNECTOR];
  const isHid = connector.link === "hid";
  held.defer(() => gadget.remove());
  gadget.create(identityOf(station.board), isHid ? hid(connector as HidConnector, gadget) : SERIAL);

  const path = gadget.node()!;
  const serve = isHid ? serveReports : serveSerial;
  let node = new DescriptorStream(openNode(path));
  held.defer(() => node.close());
  // The kernel hangs the node up when the cable is pulled or the host resets the bus.
  const serveEveryHost = async (): Promise<void> => {
    while (true) {
      await serve(station, node);
      node.close();
      await pause(REOPEN_MILLISECONDS);
      if (held.disposed) return;
      node = new DescriptorStream(openNode(path));
    }
  };
  serveEveryHost().catch((error: Error) => station.board.observers.note(error.message));
}

/**
 * Linux follows a report that fills its packet with an empty packet, which libusb's clients take
 * for a timeout. A spare byte prevents that, but only high speed allows so large a packet.
 */
function hid({ reportDescriptor }: HidConnector, gadget: ConfigfsGadget): GadgetFunction {
  const packetBytes = gadget.supportsHighSpeed ? ROOMY_PACKET_BYTES : REPORT_BYTES;
  const attributes = { "report_length": packetBytes, "report_desc": reportDescriptor };
  return { type: "hid", deviceClass: 0, attributes };
}

/** A read gives one report, however short, and a write takes one. */
async function serveReports({ end }: Station, node: DescriptorStream): Promise<void> {
  const reports = end as HidEnd;
  const output = new OutputQueue({
    read: (target) => node.read(target),
    write: (waiting) => node.write(waiting.subarray(0, REPORT_BYTES)),
    close: () => node.close(),
  });
  const stopListening = reports.listen((report) => output.write(report));
  const buffer = new Uint8Array(ROOMY_PACKET_BYTES);
  for (let count; (count = await readOrEnd(node, buffer)) !== null;) {
    reports.send(buffer.slice(0, count));
  }
  stopListening();
}

function serveSerial({ end }: Station, node: DescriptorStream): Promise<void> {
  const termios = new Uint8Array(TERMIOS_BYTES);
  libc.tcgetattr(node.descriptor, termios);
  libc.cfmakeraw(termios);
  libc.tcsetattr(node.descriptor, TCSANOW, termios);
  return end.serve(node);
}

/** Removes the gadget of a worker that got stuck, whose descriptor is still open. */
function takeBack(gadget: ConfigfsGadget): void {
  const path = gadget.node();
  for (const { name } of Deno.readDirSync("/proc/self/fd")) {
    try {
      if (Deno.readLinkSync(`/proc/self/fd/${name}`) === path) libc.close(Number(name));
    } catch {
      // It was closed since the folder was listed.
    }
  }
  gadget.remove();
}
