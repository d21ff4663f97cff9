import type { Board } from "../../bus/board.ts";
import type { Decoded } from "../../bus/device.ts";
import type { Direction } from "../../bus/wire.ts";
import { messageOf } from "../../firmware/errors.ts";

export type Happening =
  | { event: "traffic"; connector: string; direction: Direction } & Decoded
  | { event: "note" | "fault"; text: string }
  | { event: "panel"; screen: readonly string[]; prompt?: string; leds: Record<string, boolean> }
  | { event: "power"; on: boolean }
  | { event: "error"; text: string; stack?: string };

/** What `run` reports about a device. `time` is the device's own, in ISO 8601. */
export type DeviceEvent = Happening & { id: string; time: string };

/** Turns what a board does into events. Decoding traffic costs time, so it can be left out. */
export function reportEvents(
  board: Board,
  { id, traffic }: { readonly id: string; readonly traffic: boolean },
  emit: (event: DeviceEvent) => void,
): void {
  const report = (happening: Happening): void =>
    emit({ ...happening, id, time: new Date(board.clock.now).toISOString() });

  board.observers.add({
    note: (text) => report({ event: "note", text }),
    fault: (text) => report({ event: "fault", text }),
    power: (on) => report({ event: "power", on }),
    panelChanged: ({ screen, prompt, leds }) =>
      report({ event: "panel", screen, prompt, leds: { ...leds } }),
    storageFailed: (error) => report({ event: "error", text: error.message }),
    crashed: (error) =>
      report({
        event: "error",
        text: `firmware bug, device reset: ${messageOf(error)}`,
        stack: error instanceof Error ? error.stack : undefined,
      }),
  });
  if (!traffic) return;

  const { connectors } = board.device;
  const decoders = connectors.map((connector) => connector.createDecoder());
  board.observers.add({
    frame(direction, index, bytes, offset, length) {
      for (const unit of decoders[index](direction, bytes.subarray(offset, offset + length))) {
        report({ event: "traffic", connector: connectors[index].name, direction, ...unit });
      }
    },
  });
}
