import { type Message, sendMessage } from "../../../bus/message.ts";
import type { ReadHead, SlotEvent, WriteHead } from "../../../bus/sd-slot.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import type { StorageError } from "../../../firmware/errors.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../../firmware/machine.ts";
import type { Card } from "../card.ts";
import { executeCommands } from "./commands.ts";
import { readDocument } from "./document.ts";
import { startAudit } from "./element.ts";
import { heldPackages } from "./packages.ts";
import { type Command, COMMANDS } from "./protocol.ts";

/** The position of the slot among the E-SDC's connectors. */
export const SD_SLOT = 2;

export const LOCAL_AUDIT_CHART = defineChart("local audit", {
  empty: ["inserted"],
  inserted: ["reading commands", "writing packages", "empty"],
  "reading commands": ["writing results", "writing packages", "inserted"],
  "writing results": ["writing packages", "inserted"],
  "writing packages": ["writing request", "inserted"],
  "writing request": ["inserted"],
});

/** When an SD card goes in: its commands first, then their results, the packages and the request. */
export class LocalAudit extends Machine<StateOf<typeof LOCAL_AUDIT_CHART>> {
  /** The smart card that the last audit began with. */
  private uid: string | undefined;
  /** Where the search for the next package starts. */
  private position = 0;
  private copied = 0;

  constructor(private readonly hardware: Hardware, private readonly card: Card) {
    super(LOCAL_AUDIT_CHART, hardware.probe);
  }

  private get busy(): boolean {
    return this.state !== "empty" && this.state !== "inserted";
  }

  slotChanged(event: Message<SlotEvent>): void {
    if (event.type === "removed") {
      this.fail("the SD card was taken out");
      this.ensure("empty");
    } else if (event.type === "inserted") {
      if (this.state !== "empty") return;
      this.enter("inserted");
      this.start();
    } else if (this.state === "reading commands") {
      this.commandsArrived(event);
    } else if (event.type === "failed") {
      this.fail(event.reason);
    } else if (this.state === "writing request") {
      this.finish();
    } else if (this.busy) {
      this.copyNext();
    }
  }

  /** An audit made without this smart card lacked its commands and its request. */
  cardChanged(): void {
    const uid = this.card.identity?.uid;
    if (this.state === "inserted" && uid !== undefined && uid !== this.uid) this.start();
  }

  storageFailed(error: StorageError): void {
    this.fail(error.message);
  }

  private start(): void {
    this.uid = this.card.identity?.uid;
    this.position = this.copied = 0;
    if (this.uid === undefined) return this.copyNext();
    sendMessage<ReadHead>(this.hardware, SD_SLOT, { read: `${this.uid}.commands` });
    this.enter("reading commands");
  }

  /** A command file that cannot be used is no reason to keep the packages from the authority. */
  private commandsArrived(event: Message<SlotEvent>): void {
    if (event.type !== "read" && event.type !== "failed") return this.copyNext();
    const commands = event.type === "failed"
      ? new Malformed(event.reason)
      : readDocument<Command[]>(COMMANDS, event.body, "commands");
    if (commands instanceof Malformed) {
      this.probe.note(`${this.uid}.commands is passed over: ${commands.reason}`);
      return this.copyNext();
    }
    const results = executeCommands(this.hardware, this.card, commands);
    this.write(`${this.uid}.results`, JSON.stringify(results));
    this.enter("writing results");
  }

  private copyNext(): void {
    this.ensure("writing packages");
    const [stored] = heldPackages(this.hardware.storage, this.position);
    if (stored === undefined) return this.writeRequest();
    this.write(`${stored.uid}/${stored.invoiceNumber}.json`, JSON.stringify(stored.sealed));
    this.position = stored.position + 1;
    this.copied++;
  }

  /** It comes last, so that it covers no invoice that the SD card lacks. */
  private writeRequest(): void {
    const uid = this.card.identity?.uid;
    if (uid === undefined) return this.finish();
    const request = startAudit(this.hardware.storage, this.card);
    if (request instanceof Malformed) return this.fail(request.reason);
    this.write(`${uid}/${uid}.arp`, request);
    this.enter("writing request");
  }

  private write(name: string, text: string): void {
    const head: WriteHead = { name, first: true, last: true };
    sendMessage(this.hardware, SD_SLOT, head, encodeUtf8(text));
  }

  private finish(): void {
    this.enter("inserted");
    this.probe.note(`local audit done; packages copied: ${this.copied}`);
  }

  private fail(reason: string): void {
    if (!this.busy) return;
    this.enter("inserted");
    this.probe.note(`local audit failed: ${reason}`);
  }
}
