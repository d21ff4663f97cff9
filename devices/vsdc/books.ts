import { Cell } from "../../firmware/cell.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { checkData, checkParts } from "../sdc/health.ts";
import type { Memory } from "../sdc/memory.ts";
import { Refusal } from "../sdc/protocol.ts";
import type { ReceiptData, Stamp } from "../sdc/receipt.ts";
import type { Register } from "../sdc/register.ts";
import { type ReceiveCommand, RECORD_TIME, type SendCommand } from "./exchanges.ts";
import { cursorOf, receivedRows } from "./inbox.ts";
import { countWaiting, OUTBOX, type Parcel } from "./outbox.ts";
import { ErrorCode, wrongFormat } from "./protocol.ts";
import { receiptRow } from "./receipt-row.ts";
import { checkRows, type LooseRow, type Row } from "./rows.ts";
import type { Uplink } from "./uplink.ts";

export const BRANCH = new Cell<string>("branch");

/** Receipts are queued past this too, since `capacity` is their limit. */
const MAX_WAITING_PARCELS = 1_000_000;

type RecordKind = Exclude<SendCommand, "SEND_RECEIPT">;

/**
 * What both of the till's protocols work on. A call that gives a `Refusal` has changed nothing. To
 * keep other records, pass `memory` to a `Table`.
 */
export class Books {
  constructor(
    readonly memory: Memory,
    readonly register: Register,
    private readonly uplink: Uplink,
  ) {}

  get branch(): string {
    return BRANCH.require(this.memory.storage);
  }

  /** Whether the device is in a state to keep or give records. */
  checkService(): Refusal | undefined {
    const { memory } = this;
    const inactive = memory.contents.identity.activated ? undefined : notActivated();
    return checkData(memory) ?? inactive ?? checkParts(memory, "hardware");
  }

  activate(): void {
    this.memory.changeIdentity({ activated: true });
    this.uplink.synchronise();
  }

  /**
   * Counts, signs and queues a receipt. `details` are tags of 24.8.1 that the signature omits, and
   * `items` are records of 24.8.2.
   */
  sell(
    data: ReceiptData,
    details: LooseRow = {},
    items: readonly LooseRow[] = [],
  ): Stamp | Refusal {
    // The key is not known until the receipt is counted, and by then it is too late to refuse.
    const checked = checkRows("SEND_RECEIPT", [{ ...details, sdcId: "-", totSdcRcptNo: 0 }]);
    if (checked instanceof Malformed) return wrongFormat(checked.reason);
    const itemRows = checkRows("SEND_RECEIPTITEM", items);
    if (itemRows instanceof Malformed) return wrongFormat(itemRows.reason);
    const stamp = this.register.accept(data);
    if (stamp instanceof Refusal) {
      return stamp.code === ErrorCode.notActivated ? notActivated() : stamp;
    }
    this.queue("SEND_RECEIPT", [{
      bhfId: this.branch,
      rptNo: String(this.register.currentZReport),
      regDt: RECORD_TIME.format(stamp.time),
      ...checked[0],
      ...receiptRow({ data, stamp }),
    }]);
    this.queue("SEND_RECEIPTITEM", itemRows);
    return stamp;
  }

  /** Adds to the newest receipt's text. The receipt may have left already, so it goes again. */
  addText(lines: readonly string[]): void {
    for (const line of lines) this.memory.addLine(line);
    this.queue("SEND_RECEIPT", [receiptRow(this.memory.contents.ledger.newest!)]);
  }

  /** Queues records for the authority. */
  send(command: RecordKind, rows: readonly LooseRow[]): Refusal | undefined {
    return this.sendTogether([command, rows]);
  }

  /** Queues all of them, or none. */
  sendTogether(...given: [RecordKind, readonly LooseRow[]][]): Refusal | undefined {
    if (countWaiting(this.memory.storage) >= MAX_WAITING_PARCELS) {
      const reason = `${MAX_WAITING_PARCELS} messages are already waiting for the authority`;
      return new Refusal(ErrorCode.memoryFull, reason);
    }
    const parcels: Parcel[] = [];
    for (const [command, loose] of given) {
      const rows = checkRows(command, loose);
      if (rows instanceof Malformed) return wrongFormat(rows.reason);
      parcels.push({ command, rows });
    }
    const refusal = this.checkService();
    if (refusal) return refusal;
    for (const { command, rows } of parcels) this.queue(command, rows);
    return undefined;
  }

  /** The device's copy of the authority's records, which it then brings up to date. */
  receive(command: ReceiveCommand): Row[] | Refusal {
    const refusal = this.checkService();
    if (refusal) return refusal;
    this.uplink.refresh(command);
    if (cursorOf(this.memory, command) === undefined) return this.uplink.explainSilence();
    return receivedRows(this.memory, command);
  }

  private queue(command: SendCommand, rows: readonly Row[]): void {
    if (rows.length === 0) return;
    OUTBOX.append(this.memory, { command, rows });
    this.uplink.parcelQueued();
  }
}

function notActivated(): Refusal {
  const reason = "the device is not activated; /initializer/selectInitInfo does that";
  return new Refusal(ErrorCode.notActivated, reason);
}
