/** Reports, against the channel layer of a HID device. */

import type { Board } from "../../../../bus/board.ts";
import * as hid from "../../../../bus/usb/hid/packet.ts";
import { HID_TRANSPORT_CHART } from "../../../../bus/usb/hid/transport.ts";
import { viewOf } from "../../../../firmware/codec/bytes.ts";
import type { Session } from "../../../drivers/driver.ts";
import { QuantumClient } from "../../../drivers/quantum/client.ts";
import { recordFrames } from "../../recording.ts";
import type { FuzzTarget } from "../../target.ts";
import { loadExercised } from "../commands.ts";
import { WireHarness } from "../wire.ts";

const ERRORS: readonly number[] = Object.values(hid.HidError);
const NONCE = new Uint8Array(hid.NONCE_BYTES).fill(0x5a);

export async function load(): Promise<FuzzTarget> {
  const { device, exercise } = await loadExercised("quantum");
  return {
    device,
    exercise,
    charts: [HID_TRANSPORT_CHART],
    seeds: async () => [await recordFrames(device, { ...exercise, tour })],
    connect: ({ board }, malformed) => new ReportHarness(board, malformed),
    repair,
  };
}

/** Two channels, with messages of one report and of several, and one that waits for the user. */
async function tour({ port }: Session): Promise<void> {
  const first = await QuantumClient.unlocked(port, NONCE);
  const second = await QuantumClient.open(port, NONCE);
  await second.send("GetStatus", { Padding: "-".repeat(2 * hid.REPORT_BYTES) });
  await first.ask("SetSettings", await first.send("GetSettings"));
  await second.send("GetStatus");
}

/** Gives a report its full size, and a message that ends within its first report its length. */
function repair(damaged: Uint8Array): Uint8Array {
  const report = new Uint8Array(hid.REPORT_BYTES);
  report.set(damaged.subarray(0, hid.REPORT_BYTES));
  const setLength = (length: number): void => viewOf(report).setUint16(hid.TYPE_OFFSET + 1, length);
  const type = report[hid.TYPE_OFFSET];
  const used = report.subarray(hid.INITIAL_HEADER_BYTES).findLastIndex(Boolean) + 1;
  if (type === hid.HidCommand.handshake) setLength(hid.NONCE_BYTES);
  if (type === hid.HidCommand.message && used < hid.INITIAL_DATA_BYTES) setLength(used);
  return report;
}

class ReportHarness extends WireHarness {
  private request: Uint8Array = new Uint8Array();
  /** The channels that have begun a message since their last reply. */
  private readonly asking = new Set<number>();
  /** Of the message that the device is sending. */
  private channel = 0;
  private bytesLeft = 0;
  private sequence = 0;

  constructor(board: Board, private readonly malformed: (what: string) => void) {
    super(board);
  }

  override feed(report: Uint8Array): void {
    this.request = report;
    if (report[hid.TYPE_OFFSET] === hid.HidCommand.message) {
      this.asking.add(hid.readChannel(report, 0));
    }
    super.feed(report);
    if (this.bytesLeft > 0) this.malformed("a message stops short of its length");
  }

  override receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const report = bytes.subarray(offset, offset + length);
    if (length !== hid.REPORT_BYTES) return this.malformed(`a report has ${length} bytes`);
    const flaw = this.bytesLeft > 0 ? this.takeContinuation(report) : this.takeInitial(report);
    if (flaw) this.malformed(flaw);
    if (this.bytesLeft < 0 && report.subarray(this.bytesLeft).some(Boolean)) {
      this.malformed("a report's padding holds old bytes");
    }
  }

  private takeContinuation(report: Uint8Array): string | false {
    this.bytesLeft -= hid.CONTINUATION_DATA_BYTES;
    const follows = hid.readChannel(report, 0) === this.channel &&
      report[hid.TYPE_OFFSET] === this.sequence++;
    return !follows && "a report does not continue its message";
  }

  private takeInitial(report: Uint8Array): string | false {
    const length = hid.readLength(report, 0);
    const data = hid.INITIAL_HEADER_BYTES;
    this.channel = hid.readChannel(report, 0);
    this.bytesLeft = length - hid.INITIAL_DATA_BYTES;
    this.sequence = 0;
    switch (report[hid.TYPE_OFFSET]) {
      case hid.HidCommand.message:
        return !this.asking.delete(this.channel) && "a reply is on a channel that asked nothing";
      case hid.HidCommand.handshake:
        return NONCE.some((_, at) => report[data + at] !== this.request[data + at]) &&
          "a handshake's reply has the wrong nonce";
      case hid.HidCommand.error:
        return (length !== 1 || !ERRORS.includes(report[data])) && "an error has no known code";
      default:
        return "a report starts no known kind of message";
    }
  }
}
