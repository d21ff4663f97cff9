/** Fragments from a central. An input's first byte says whether one starts a frame. */

import { ATT_CHART } from "../../../../bus/ble/att-server.ts";
import { L2CAP_CHART, L2CAP_HEADER_BYTES } from "../../../../bus/ble/l2cap.ts";
import { equalBytes, viewOf } from "../../../../firmware/codec/bytes.ts";
import type { BleEnd } from "../../../links/ble/mod.ts";
import type { Action, Case } from "../../case.ts";
import type { FuzzTarget, Harness } from "../../target.ts";
import { loadExercised } from "../commands.ts";
import { StrictCentral } from "./central.ts";
import { APPEARANCE, EVERY_REQUEST, READ_APPEARANCE } from "./frames.ts";

const Step = { start: 0, continuation: 1, hangUp: 2 } as const;
/** Small enough to cut a frame's header too. */
const TINY_FRAGMENT_BYTES = 3;

export async function load(): Promise<FuzzTarget> {
  return {
    ...await loadExercised("ble-wallet"),
    charts: [L2CAP_CHART, ATT_CHART],
    seeds: (): Case[] => [
      [...EVERY_REQUEST.flatMap((frame) => inPieces(frame, frame.length)), step(Step.hangUp)],
      EVERY_REQUEST.slice(0, 2).flatMap((frame) => inPieces(frame, TINY_FRAGMENT_BYTES)),
    ],
    connect: ({ station }, malformed) =>
      new FragmentHarness(new StrictCentral((station.end as BleEnd).radio, malformed)),
    payloadOffset: () => 1,
    repair(input) {
      const length = input.length - 1 - L2CAP_HEADER_BYTES;
      if (input[0] === Step.start && length >= 0) viewOf(input).setUint16(1, length, true);
      return input;
    },
  };
}

function inPieces(frame: Uint8Array, size: number): Action[] {
  return Array.from({ length: Math.ceil(frame.length / size) }, (_, index) => {
    const piece = frame.subarray(index * size, (index + 1) * size);
    return step(index === 0 ? Step.start : Step.continuation, piece);
  });
}

function step(kind: number, fragment: Iterable<number> = []): Action {
  return { send: Uint8Array.of(kind, ...fragment) };
}

class FragmentHarness implements Harness {
  constructor(private readonly central: StrictCentral) {}

  feed(input: Uint8Array): void {
    if (input[0] === Step.hangUp) return this.central.disconnect();
    this.central.connect();
    this.central.send(input[0] === Step.start, input.subarray(1));
  }

  /** The start of a frame is all the recovery that L2CAP needs. */
  recovers(): boolean {
    const { central } = this;
    central.connect();
    central.send(true, READ_APPEARANCE);
    return central.lastResponse !== undefined && equalBytes(central.lastResponse, APPEARANCE);
  }
}
