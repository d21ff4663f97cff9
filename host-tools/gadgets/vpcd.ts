import type { CardReader } from "../links/iso7816/reader.ts";
import type { Station } from "../runtime/station.ts";
import { type Address, dial, formatAddress, parseAddress } from "../system/network.ts";
import { closeQuietly, type Stream } from "../system/stream.ts";
import type { Attachment } from "./gadget.ts";

export const FIRST_READER_PORT = 35_963;
const RETRY_MILLISECONDS = 250;
/** pcscd looks every 400 ms, and must see a card gone before it takes the next for a new one. */
const ABSENCE_MILLISECONDS = 1000;
const IPV4_ADDRESS = /^\d+\.\d+\.\d+\.\d+$/;

/** Puts the card in vsmartcard's virtual reader, which we dial for as long as the card is in. */
export async function attach(station: Station, argument?: string): Promise<Attachment> {
  const address = parseAddress(argument ?? `${FIRST_READER_PORT}`);
  const reader = station.end as CardReader;
  let stream: Stream | undefined;
  let retry: ReturnType<typeof setTimeout> | undefined;
  let closed = false;

  async function connect(): Promise<void> {
    stream = reader.slot.present ? await dialReader(address) : undefined;
    if (stream === undefined) connectAfter(RETRY_MILLISECONDS);
    else void serve(stream);
  }

  async function serve(opened: Stream): Promise<void> {
    if (!closed) await reader.serve(opened);
    closeQuietly(opened);
    connectAfter(ABSENCE_MILLISECONDS);
  }

  function connectAfter(milliseconds: number): void {
    if (!closed) retry = setTimeout(connect, milliseconds);
  }

  await connect();
  if (stream === undefined) {
    station.board.observers.note(
      `waiting for vpcd at ${formatAddress(address)}: install pcscd and vsmartcard-vpcd, ` +
        "and start pcscd",
    );
  }
  return {
    info: { kind: "vpcd", ...address },
    close() {
      closed = true;
      clearTimeout(retry);
      if (stream) closeQuietly(stream);
    },
  };
}

/** vpcd writes a length and a body apart, and a delayed acknowledgement between costs 40 ms. */
async function dialReader(address: Address): Promise<Stream | undefined> {
  if (Deno.build.os !== "linux" || !IPV4_ADDRESS.test(address.host)) {
    return await dial(address).catch(() => undefined);
  }
  const { dialQuickly } = await import("../system/posix/quick-socket.ts");
  return await dialQuickly(address.host, address.port);
}
