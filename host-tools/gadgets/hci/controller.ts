import { CentralController } from "../../../bus/ble/central-controller.ts";
import { PacketCutter } from "../../../bus/ble/h4.ts";
import { Packet } from "../../../bus/ble/hci.ts";
import type { BleEnd } from "../../links/ble/mod.ts";
import type { Station } from "../../runtime/station.ts";
import { OutputQueue } from "../../system/output-queue.ts";
import type { Stream } from "../../system/stream.ts";
import { readPackets } from "./h4.ts";

const ADVERTISING_MILLISECONDS = 100;

/** Is a controller to the host on `stream`, with the device in range, until the stream ends. */
export async function serveHost({ board, end }: Station, stream: Stream): Promise<void> {
  const { clock, observers } = board;
  const output = new OutputQueue(stream);
  const controller = new CentralController(observers, (end as BleEnd).radio, {
    send: (bytes, length) => output.write(bytes.slice(0, length)),
  });

  // Reports must not pile up for a host that left a scan running and reads no more.
  let hostKeepsUp = true;
  const advertising = setInterval(() => {
    if (!hostKeepsUp) return;
    clock.catchUp();
    controller.listen();
    hostKeepsUp = false;
    void output.drained().then(() => hostKeepsUp = true);
  }, ADVERTISING_MILLISECONDS);

  const cutter = new PacketCutter(observers, Packet.command, (problem) => {
    observers.note(`the host's H4 is malformed: ${problem}; skipping to the next packet`);
  });
  try {
    for await (const packet of readPackets(stream, cutter)) {
      clock.catchUp();
      controller.receive(packet);
      await output.drained();
    }
  } finally {
    clearInterval(advertising);
    clock.catchUp();
    controller.reset();
  }
}
