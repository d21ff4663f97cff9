import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Assembler } from "../../bus/usb/hid/connector.ts";
import * as hid from "../../bus/usb/hid/packet.ts";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { Exporter } from "../../host-tools/gadgets/usb/usbip.ts";
import { device } from "../support/echo-hid.ts";
import { simulate } from "../support/simulation.ts";
import { submission } from "../support/usbip-client.ts";
import { bytes, filler, framing, near, property, record, several, streamOf } from "./support.ts";

const content = fc.oneof(
  bytes(200),
  near(1, hid.INITIAL_DATA_BYTES, hid.INITIAL_DATA_BYTES + hid.CONTINUATION_DATA_BYTES).map(filler),
  near(hid.MAX_MESSAGE_BYTES - 1).map(filler),
);
const command = fc.integer({ min: hid.FIRST_COMMAND, max: 0xff });

property(
  "HID reports assemble into the messages that were encoded",
  [several(record({ channel: fc.integer(), command, data: content }))],
  (sent) => {
    const reports = sent.flatMap(({ channel, command, data }) =>
      hid.encodeReports(channel, command, data)
    );
    const assembler = new Assembler();
    assert.deepEqual(reports.flatMap((report) => assembler.take(report) ?? []), sent);
  },
);

framing("HID reports on a stream", {
  item: bytes(hid.REPORT_BYTES, hid.REPORT_BYTES),
  encode: (report) => report,
  async read(pieces) {
    await using echo = await simulate(device);
    const arrived = reportsTo(echo);
    await echo.station.end.serve(streamOf(pieces));
    return arrived;
  },
});

function reportsTo({ board }) {
  const reports = [];
  board.observers.add({
    frame(direction, _connector, frame, offset, length) {
      if (direction === "in") reports.push(frame.slice(offset, offset + length));
    },
  });
  return reports;
}

const REPORTS_OUT = 0x01;
const IMPORT = hex(`0111 8003 00000000 ${"312D31".padEnd(64, "0")}`);
const CONFIGURE = hex(submission(0, 0, 0, { setup: "0009010000000000" }));

framing("USB/IP", {
  item: bytes(hid.REPORT_BYTES, hid.REPORT_BYTES),
  encode: (report, index) =>
    concatenate([
      ...index === 0 ? [IMPORT, CONFIGURE] : [],
      hex(submission(index + 1, REPORTS_OUT, report.length)),
      report,
    ]),
  async read(pieces) {
    await using echo = await simulate(device);
    const arrived = reportsTo(echo);
    await new Exporter(echo.station).serve(streamOf(pieces));
    return arrived;
  },
});
