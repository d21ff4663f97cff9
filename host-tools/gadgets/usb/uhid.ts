import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { HidConnector } from "../../../bus/usb/hid/connector.ts";
import { REPORT_BYTES } from "../../../bus/usb/hid/packet.ts";
import { UsageError } from "../../../firmware/errors.ts";
import type { HidEnd } from "../../links/hid.ts";
import type { Station } from "../../runtime/station.ts";
import { attempt } from "../../system/errors.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import { DescriptorStream } from "../../system/posix/descriptor-stream.ts";
import { checked, libc } from "../../system/posix/libc.ts";
import { requireFor } from "../../system/requirements.ts";
import { readOrEnd } from "../../system/stream.ts";
import type { Attachment, Handover } from "../gadget.ts";
import { openNode, pause, plugWhilePowered } from "./kernel-plug.ts";
import { identityOf } from "./plug.ts";
import { decodeEvent, DESTROY, encodeCreate, encodeInput, EVENT_BYTES } from "./uhid-events.ts";

const UHID = "/dev/uhid";
const FRAME_MILLISECONDS = 1;

export function attach(station: Station, argument?: string, previous?: Handover): Attachment {
  if (argument !== undefined) throw new UsageError("uhid takes nothing after its name");
  requireFor("uhid");
  // Closing a descriptor destroys the device that was made through it.
  previous?.descriptors?.forEach((descriptor) => libc.close(descriptor));
  using opened = new DisposableStack();
  const node = opened.adopt(new DescriptorStream(openNode(UHID)), (node) => node.close());
  const unplug = plugWhilePowered(station, (held) => plugIn(station, node, held));
  opened.move();
  void forwardOutputReports(node, station.end as HidEnd);
  return {
    info: { kind: "uhid", path: UHID },
    descriptors: [node.descriptor],
    close: () => unplug().finally(() => node.close()),
  };
}

function plugIn({ board, end }: Station, node: DescriptorStream, held: DisposableStack): void {
  const connector = board.device.connectors[MAIN_CONNECTOR] as HidConnector;
  const create = encodeCreate(identityOf(board), connector.reportDescriptor);
  attempt("create a HID device", () => checked(tell(node, create)));
  held.defer(() => tell(node, DESTROY));
  const input = new OutputQueue({
    read: () => Promise.resolve(null),
    // hidraw holds 64 reports and drops the rest, so a long reply must come at the pace of USB.
    async write(reports) {
      if (held.disposed) throw new Error("the device is unplugged");
      tell(node, encodeInput(reports.subarray(0, REPORT_BYTES)));
      await pause(FRAME_MILLISECONDS);
      return REPORT_BYTES;
    },
    close() {},
  });
  held.defer((end as HidEnd).listen((report) => input.write(report)));
}

async function forwardOutputReports(node: DescriptorStream, end: HidEnd): Promise<void> {
  const event = new Uint8Array(EVENT_BYTES);
  while (await readOrEnd(node, event) !== null) {
    const { report, answer } = decodeEvent(event);
    if (answer) tell(node, answer);
    if (report) end.send(report);
  }
}

/** The kernel takes an event whole and at once. */
function tell({ descriptor }: DescriptorStream, event: Uint8Array): number {
  return libc.write(descriptor, event as BufferSource, BigInt(event.length));
}
