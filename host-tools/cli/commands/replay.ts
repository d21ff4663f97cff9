import { captureBlocks } from "../../debugger/pcap/capture.ts";
import { writeCapture } from "../../debugger/pcap/file.ts";
import { replay } from "../../debugger/replay.ts";
import { readTrace } from "../../debugger/trace-reader.ts";
import type { Command } from "../arguments.ts";
import { printFacts } from "../facts.ts";
import { oneLine, print } from "../terminal.ts";

export const command: Command = {
  operands: ["TRACE"],
  options: {
    pcap: { summary: "also write the traffic as pcapng, for Wireshark", value: "FILE" },
  },
  async run(given) {
    const trace = await readTrace(given.operands[0]);
    const { device: { name: device }, events: { length: events }, truncated, alteredLine } = trace;
    const difference = replay(trace);
    const capture = given.text("pcap");
    if (capture !== undefined) writeCapture(capture, captureBlocks(trace, difference));
    const identical = difference === undefined && alteredLine === undefined;
    const crash = trace.events.findIndex((event) => event.crash !== undefined);
    if (given.has("json")) {
      printFacts({ device, events, identical, truncated, alteredLine, difference }, true);
    } else {
      const lines = [
        difference
          ? `${device}: event ${difference.event} of ${events} differs: ${difference.text}`
          : `${device}: all ${events} events come out as recorded`,
        crash >= 0 && `event ${crash + 1} records a firmware bug: ${trace.events[crash].crash}`,
        alteredLine && `the trace was altered: line ${alteredLine} fails its checksum`,
        truncated && "the trace is truncated, and was replayed as far as it goes",
      ];
      for (const line of lines) if (line) print(oneLine(line));
    }
    return identical ? 0 : 1;
  },
};
