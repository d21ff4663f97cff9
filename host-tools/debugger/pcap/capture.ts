/** A trace as a capture for Wireshark, with an interface for each connector and one for events. */

import type { Board } from "../../../bus/board.ts";
import type { Input } from "../../../bus/input.ts";
import { boardAt } from "../../../bus/trace/timeline.ts";
import { reenact, type TracedEvent } from "../../../bus/trace/transcript.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { WatchedBoard } from "../../runtime/watched-board.ts";
import type { Difference } from "../replay.ts";
import type { Trace } from "../trace-reader.ts";
import type { Encapsulation } from "./encapsulation.ts";
import { textPdu } from "./exported-pdu.ts";
import { encapsulationOf } from "./links.ts";
import { interfaceBlock, LinkType, type Packet, packetBlock, sectionBlock } from "./pcapng.ts";

type Placed = readonly [interfaceNumber: number, packet: Packet];

/** What a trace does not record, and so is learnt by running an event again. */
interface Findings {
  readonly comments: readonly string[];
  readonly poweredOn: boolean;
}

/** The frames are the recorded ones. The notes stop at `difference`, where they cease to be true. */
export function* captureBlocks(trace: Trace, difference?: Difference): Generator<Uint8Array> {
  const { device, beginning, events } = trace;
  const board = boardAt(device, beginning, new MemoryMedium(), WatchedBoard);
  const links = device.connectors.map(encapsulationOf);
  yield sectionBlock("Solderless");
  for (const [index, { name }] of device.connectors.entries()) {
    yield interfaceBlock(name, links[index].linkType);
  }
  yield interfaceBlock("events", LinkType.exportedPdu);

  for (const [index, event] of events.entries()) {
    const findings = difference && index + 1 >= difference.event
      ? guess(event, index + 1 === difference.event ? difference : undefined)
      : rerun(board, event);
    const comments = [...recordedComments(event), ...findings.comments];
    const packets = [
      ...inputPackets(links, event.input, comments.length > 0),
      ...links.flatMap((link, connector) =>
        place(connector, findings.poweredOn ? link.poweredOn?.(board.storage) : [])
      ),
      ...event.outputs.flatMap(({ connector, frame }) =>
        place(connector, links[connector]?.wrap("out", frame))
      ),
    ];
    for (const [interfaceNumber, packet] of packets) {
      yield packetBlock(interfaceNumber, event.time, packet, comments.splice(0));
    }
  }
}

function rerun(board: Board, event: TracedEvent): Findings {
  const comments: string[] = [];
  let poweredOn = false;
  const stop = board.observers.add({
    note: (text) => comments.push(`note: ${text}`),
    power: (on) => poweredOn = on,
  });
  reenact(board, event);
  stop();
  return { comments, poweredOn };
}

function guess({ input }: TracedEvent, difference?: Difference): Findings {
  const comments = difference ? [`replay differs: ${difference.text}`] : [];
  return { comments, poweredOn: "power" in input && input.power };
}

function recordedComments({ faults = [], crash }: TracedEvent): string[] {
  const comments = faults.map((text) => `fault: ${text}`);
  return crash === undefined ? comments : [...comments, `firmware bug: ${crash}`];
}

/** Timers are many, so one is shown only if there is something to say about it. */
function inputPackets(
  links: readonly Encapsulation[],
  input: Input,
  remarkable: boolean,
): Placed[] {
  if ("frame" in input) {
    return place(input.connector, links[input.connector]?.wrap("in", input.frame));
  }
  if ("timer" in input && !remarkable) return [];
  return [[links.length, { bytes: textPdu(describe(input)) }]];
}

/** A signal's text is left out, as it may be a PIN that never crossed the wire. */
function describe(input: Exclude<Input, { frame: Uint8Array }>): string {
  if ("power" in input) return input.power ? "power on" : "power off";
  if ("timer" in input) return `timer ${input.name}`;
  return "button" in input ? `button ${input.button}` : `signal ${input.signal}`;
}

function place(interfaceNumber: number, packets: readonly Packet[] = []): Placed[] {
  return packets.map((packet) => [interfaceNumber, packet]);
}
