import { SerialCcidReader } from "../../bus/usb/ccid-serial.ts";
import type { CardReader } from "../links/iso7816/reader.ts";
import type { Station } from "../runtime/station.ts";
import { OutputQueue } from "../system/output-queue.ts";
import { readOrEnd, type Stream } from "../system/stream.ts";
import type { Attachment, Handover } from "./gadget.ts";
import { offerTerminal } from "./pty.ts";

const READ_BYTES = 4096;

/** A serial CCID reader on a pseudo-terminal. */
export function attach(station: Station, link?: string, previous?: Handover): Attachment {
  return offerTerminal("ccid-serial", link, previous, (stream) => serve(station, stream));
}

async function serve({ board, end }: Station, stream: Stream): Promise<void> {
  const output = new OutputQueue(stream);
  const write = (bytes: Uint8Array, length: number): void => output.write(bytes.slice(0, length));
  const reader = new SerialCcidReader(board, (end as CardReader).slot, {
    echo: write,
    reply: write,
  });
  const input = new Uint8Array(READ_BYTES);
  for (let length; (length = await readOrEnd(stream, input)) !== null;) {
    board.clock.catchUp();
    reader.receive(input, 0, length);
    await output.drained();
  }
}
