import { decodeMessage, type Message } from "../../bus/message.ts";
import type { SlotEvent, WriteHead } from "../../bus/sd-slot.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Station } from "../runtime/station.ts";
import { attempt, reasonOf } from "../system/errors.ts";
import type { Attachment } from "./gadget.ts";

const PLAIN_FILE_NAME = /^\w[\w .-]*$/;

/** Inserts a folder as the device's SD card. Closing the attachment takes the card out. */
export function attach(station: Station, folder: string | undefined): Attachment {
  if (folder === undefined) throw new UsageError("sd needs a folder, as in sd:audits");
  attempt(`use ${folder} as an SD card`, () => Deno.mkdirSync(folder, { recursive: true }));
  const { board } = station;
  const connector = board.device.connectors.findIndex(({ link }) => link === "sd-slot");
  const card = new FolderCard(folder);
  const tell = (event: SlotEvent): void => station.sendMessage(connector, event);

  board.wire.connect(connector, {
    receive(_connector, bytes, offset, length) {
      station.track(card.write(decodeMessage(bytes, offset, length)).then(tell));
    },
  });
  const stopObserving = board.observers.add({
    power(on) {
      if (on) station.track(card.settled().then(() => tell({ type: "inserted" })));
    },
  });
  if (board.powered) tell({ type: "inserted" });

  return {
    info: { kind: "sd", path: folder },
    async close() {
      stopObserving();
      board.wire.connect(connector, undefined);
      tell({ type: "removed" });
      await card.abandonFile();
    },
  };
}

/** Writes one piece at a time, under a temporary name until the file is whole. */
class FolderCard {
  private partial: string | undefined;
  private writing: Promise<unknown> = Promise.resolve();

  constructor(private readonly folder: string) {}

  write(piece: Message<WriteHead>): Promise<SlotEvent> {
    const outcome = this.store(piece).then(
      (): SlotEvent => ({ type: "written" }),
      (error): SlotEvent => ({ type: "failed", reason: reasonOf(error) }),
    );
    this.writing = outcome;
    return outcome;
  }

  settled(): Promise<unknown> {
    return this.writing;
  }

  async abandonFile(): Promise<void> {
    await this.writing;
    if (this.partial !== undefined) await Deno.remove(this.partial).catch(() => {});
    this.partial = undefined;
  }

  private async store({ name, first, last, body }: Message<WriteHead>): Promise<void> {
    if (!PLAIN_FILE_NAME.test(name)) throw new Error("not a plain file name");
    if (first) await this.abandonFile();
    const path = `${this.folder}/${name}`;
    this.partial = `${path}.part`;
    using file = await Deno.open(this.partial, { create: first, truncate: first, write: true });
    await file.seek(0, Deno.SeekMode.End);
    for (let done = 0; done < body.length;) done += await file.write(body.subarray(done));
    if (!last) return;
    await file.sync();
    await Deno.rename(this.partial, path);
    this.partial = undefined;
  }
}
