import { PacketCutter } from "../../../bus/ble/h4.ts";
import * as hci from "../../../bus/ble/hci.ts";
import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import type { FrameSink } from "../../../bus/frame-queue.ts";
import type { BleEnd } from "../../links/ble/mod.ts";
import type { Station } from "../../runtime/station.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import type { Stream } from "../../system/stream.ts";
import { readPackets } from "./h4.ts";

const RESET = hci.encodeCommand(hci.Opcode.reset);

/** Wires the device to the controller on `stream` in place of its own, until the stream ends. */
export async function useController({ board, end }: Station, stream: Stream): Promise<void> {
  const { clock, observers, wire } = board;
  const { radio } = end as BleEnd;
  const output = new OutputQueue(stream);

  function tell(packet: Uint8Array): void {
    clock.catchUp();
    wire.send(MAIN_CONNECTOR, packet);
  }

  function switchTo(controller: FrameSink): void {
    clock.catchUp();
    radio.handOver(controller);
  }

  /** What was lost may have been a buffer credit or a disconnection, so nothing can be trusted. */
  function startAgain(problem: string): void {
    observers.note(`the controller's H4 is malformed: ${problem}; resetting it`);
    tell(hci.HARDWARE_ERROR);
  }

  // The controller keeps its power, and would go on advertising a device that is off.
  const stopObserving = observers.add({ power: (on) => on || output.write(RESET) });
  switchTo({
    receive: (_connector, bytes, offset, length) =>
      output.write(bytes.slice(offset, offset + length)),
  });
  const cutter = new PacketCutter(observers, hci.Packet.event, startAgain);
  try {
    for await (const packet of readPackets(stream, cutter)) {
      tell(packet);
      await output.drained();
    }
  } finally {
    stopObserving();
    switchTo(radio);
  }
}
