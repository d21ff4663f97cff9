import { sendMessage } from "../../bus/message.ts";
import type { SlotEvent, WriteHead } from "../../bus/sd-slot.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { SD_SLOT } from "./connectors.ts";
import { type Extract, isFinished, readBatch, statusXml, wholeJournal } from "./extract.ts";
import { checkActivated, checkData } from "./health.ts";
import type { Memory } from "./memory.ts";
import type { Register } from "./register.ts";
import { encryptReport, encryptReportPiece, REPORT_TAIL, reportFileName } from "./report.ts";

export const LOCAL_AUDIT_CHART = defineChart("local audit", {
  empty: ["inserted"],
  inserted: ["writing", "empty"],
  writing: ["inserted"],
});

/** Section 14: copies the whole journal to the SD card, a piece each time the card is ready. */
export class LocalAudit extends Machine<StateOf<typeof LOCAL_AUDIT_CHART>> {
  /** Whether the last audit ended badly. */
  failed = false;
  private fileName = "";
  private rest: Extract | undefined;

  constructor(
    private readonly hardware: Hardware,
    private readonly memory: Memory,
    private readonly register: Register,
  ) {
    super(LOCAL_AUDIT_CHART, hardware.probe);
  }

  slotChanged(event: SlotEvent): void {
    if (event.type === "removed") {
      if (this.state === "writing") this.fail("the card was taken out");
      this.ensure("empty");
    } else if (event.type === "inserted" && this.state === "empty") {
      this.enter("inserted");
      this.start();
    } else if (event.type === "failed" && this.state === "writing") {
      this.fail(event.reason);
    } else if (event.type === "written" && this.state === "writing") {
      if (this.rest === undefined) this.finish();
      else this.writePiece("", this.rest);
    }
  }

  start(): void {
    const { memory } = this;
    if (this.state === "writing") return this.probe.note("a local audit is running already");
    if (this.state === "empty") return this.fail("there is no card; attach one as sd:FOLDER");
    const refusal = checkData(memory) ?? checkActivated(memory);
    if (refusal) return this.fail(refusal.reason);
    this.register.closeFinishedDay();
    this.enter("writing");
    this.failed = false;
    this.fileName = reportFileName(memory.contents.identity.serial, memory.now);
    this.writePiece(statusXml(memory, "local"), wholeJournal(memory));
  }

  storageFailed(error: StorageError): void {
    this.fail(error.message);
  }

  /** Only the first piece has a `head`. */
  private writePiece(head: string, extract: Extract): void {
    const { key } = this.memory;
    const { xml, rest } = readBatch(this.memory, extract);
    const last = isFinished(rest);
    this.rest = last ? undefined : rest;
    const piece: WriteHead = { name: this.fileName, first: head !== "", last };
    const body = last
      ? encryptReport(key, head + xml + REPORT_TAIL)
      : encryptReportPiece(key, head + xml);
    sendMessage(this.hardware, SD_SLOT, piece, body);
  }

  private finish(): void {
    this.memory.recordAudit("local");
    this.enter("inserted");
    this.probe.note(`local audit written to ${this.fileName}`);
  }

  private fail(reason: string): void {
    if (this.state === "writing") this.enter("inserted");
    this.failed = true;
    this.probe.note(`local audit failed: ${reason}`);
  }
}
