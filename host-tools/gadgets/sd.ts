import { dirname } from "node:path";
import { decodeMessage, type Message } from "../../bus/message.ts";
import type { SlotEvent, SlotRequest, WriteHead } from "../../bus/sd-slot.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Station } from "../runtime/station.ts";
import { attempt, reasonOf } from "../system/errors.ts";
import type { Attachment } from "./gadget.ts";

/** At most one folder deep. */
const PLAIN_FILE_NAME = /^(\w+\/)?\w[\w .-]*$/;
const MAX_READ_BYTES = 4 * 1024 * 1024;

type Outcome = SlotEvent & { readonly body?: Uint8Array };

/** Inserts a folder as the device's SD card. Closing the attachment takes the card out. */
export function attach(station: Station, folder: string | undefined): Attachment {
  if (folder === undefined) throw new UsageError("sd needs a folder, as in sd:audits");
  attempt(`use ${folder} as an SD card`, () => Deno.mkdirSync(folder, { recursive: true }));
  const { board } = station;
  const connector = board.device.connectors.findIndex(({ link }) => link === "sd-slot");
  const card = new FolderCard(folder);
  const tell = ({ body, ...event }: Outcome): void => station.sendMessage(connector, event, body);

  board.wire.connect(connector, {
    receive(_connector, bytes, offset, length) {
      station.track(card.serve(decodeMessage(bytes, offset, length)).then(tell));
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

  serve(request: Message<SlotRequest>): Promise<Outcome> {
    const outcome = ("read" in request ? this.load(request.read) : this.store(request))
      .catch((error): Outcome => ({ type: "failed", reason: reasonOf(error) }));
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

  /** A card's file system ignores letter case. */
  private async load(name: string): Promise<Outcome> {
    const names = (await Array.fromAsync(Deno.readDir(this.folder))).map((entry) => entry.name);
    const found = names.sort().find((other) => other.toLowerCase() === name.toLowerCase());
    if (found === undefined) return { type: "absent" };
    const path = `${this.folder}/${found}`;
    const { isFile, size } = await Deno.stat(path);
    if (!isFile) throw new Error(`${found} is not a file`);
    if (size > MAX_READ_BYTES) throw new Error(`${found} is over ${MAX_READ_BYTES >> 20} MiB`);
    return { type: "read", body: await Deno.readFile(path) };
  }

  private async store({ name, first, last, body }: Message<WriteHead>): Promise<Outcome> {
    if (!PLAIN_FILE_NAME.test(name)) throw new Error("not a plain file name");
    if (first) await this.abandonFile();
    const path = `${this.folder}/${name}`;
    if (name.includes("/")) await Deno.mkdir(dirname(path), { recursive: true });
    this.partial = `${path}.part`;
    using file = await Deno.open(this.partial, { create: first, truncate: first, write: true });
    await file.seek(0, Deno.SeekMode.End);
    for (let done = 0; done < body.length;) done += await file.write(body.subarray(done));
    if (last) {
      await file.sync();
      await Deno.rename(this.partial, path);
      this.partial = undefined;
    }
    return { type: "written" };
  }
}
