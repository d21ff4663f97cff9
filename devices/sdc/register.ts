import { DAY } from "../../firmware/codec/calendar.ts";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import { quote } from "../../firmware/suggest.ts";
import type { Probe } from "../../firmware/hardware.ts";
import type { Timer } from "../../firmware/timer.ts";
import { checkActivated, checkClock, checkData, checkParts, checkRoom } from "./health.ts";
import { addToLedger } from "./ledger.ts";
import type { Memory } from "./memory.ts";
import { ErrorCode, Refusal } from "./protocol.ts";
import { AUDIT_DATE, isSigned, labelOf, type ReceiptData, type Stamp } from "./receipt.ts";
import { encryptInternalData, fitsInternalData, signReceipt } from "./signature.ts";
import { addToTotals, isExact } from "./totals.ts";

/** Keeps a receipt with its text small enough to be read in one piece. */
export const MAX_LINES_PER_RECEIPT = 1000;
const HUNDREDTHS = 100;

/** The receipt engine: it checks, counts, signs and stores, and knows nothing of any wire. */
export class Register {
  /** `timer` is for midnight. Its owner calls `timerExpired`. */
  constructor(
    private readonly memory: Memory,
    private readonly probe: Probe,
    readonly timer: Timer,
  ) {
    this.awaitMidnight();
  }

  /** The number that today's Z report will have. */
  get currentZReport(): number {
    return this.memory.contents.ledger.zReports + (this.dayIsOver ? 2 : 1);
  }

  /** The errors that outrank anything wrong with a request, even that it cannot be read. */
  checkCondition(): Refusal | undefined {
    return checkRoom(this.memory) ?? checkData(this.memory) ?? checkClock(this.memory);
  }

  accept(data: ReceiptData): Stamp | Refusal {
    const { memory } = this;
    const refusal = this.checkCondition() ?? this.checkTin(data) ?? this.checkRates(data) ??
      checkActivated(memory) ?? checkParts(memory, "hardware");
    if (refusal) return refusal;
    this.closeFinishedDay();
    const stamp = this.stamp(data);
    if (stamp === undefined) return overflow();
    const entry = { data, stamp, firstLine: memory.contents.lines };
    const ledger = addToLedger(memory.contents.ledger, entry);
    if (!isExact(ledger.totals, ledger.day)) return overflow();
    memory.addReceipt(entry, ledger);
    if (!this.timer.running) this.awaitMidnight();
    return stamp;
  }

  /** The newest receipt's stamp, provided that its till gave it `number`. */
  newestStamp(number: number | undefined): Stamp | Refusal {
    const { newest } = this.memory.contents.ledger;
    if (newest && (number === undefined || number === newest.data.number)) return newest.stamp;
    const reason = newest
      ? `the last receipt is number ${newest.data.number} of till ${newest.data.mrc}, not ${number}`
      : "no receipt has been registered yet";
    return new Refusal(ErrorCode.wrongReceiptNumber, reason);
  }

  /** Whether the newest receipt's text has room to grow. */
  checkTextRoom(): Refusal | undefined {
    const { ledger, lines } = this.memory.contents;
    if (lines - (ledger.newest?.firstLine ?? 0) < MAX_LINES_PER_RECEIPT) return undefined;
    const reason = `a receipt's text holds at most ${MAX_LINES_PER_RECEIPT} lines`;
    return new Refusal(ErrorCode.memoryFull, reason);
  }

  /** Makes the Z report of a day that has ended, with the power on or off. */
  closeFinishedDay(): void {
    const { day, zReports } = this.memory.contents.ledger;
    if (day === undefined || !this.dayIsOver) return;
    this.memory.addZReport(day);
    this.probe.note(`Z report ${zReports + 1} closes ${AUDIT_DATE.format(day.date)}`);
  }

  timerExpired(): void {
    this.closeFinishedDay();
    this.awaitMidnight();
  }

  private get dayIsOver(): boolean {
    const { day } = this.memory.contents.ledger;
    return day !== undefined && this.memory.now >= day.date + DAY;
  }

  private awaitMidnight(): void {
    const { day } = this.memory.contents.ledger;
    if (day !== undefined) this.timer.start(this.memory.delayUntil(day.date + DAY));
  }

  private checkTin({ tin }: ReceiptData): Refusal | undefined {
    const owner = this.memory.contents.identity.tin;
    if (tin === owner) return undefined;
    return new Refusal(ErrorCode.wrongTin, `the device's TIN is ${owner}, not ${quote(tin)}`);
  }

  private checkRates({ rates }: ReceiptData): Refusal | undefined {
    const { vr1, vr2, vr3, vr4 } = this.memory.contents.settings;
    const due = [vr1, vr2, vr3, vr4];
    const group = due.findIndex((rate, index) => rate !== rates[index]);
    if (group < 0) return undefined;
    const [ours, theirs] = [formatDecimal(due[group]), formatDecimal(rates[group])];
    return new Refusal(ErrorCode.wrongTaxRate, `tax rate ${group + 1} is ${ours}, not ${theirs}`);
  }

  /** Gives undefined once a total has outgrown its field in the internal data. */
  private stamp(data: ReceiptData): Stamp | undefined {
    const { identity, keys, ledger } = this.memory.contents;
    const totals = addToTotals(ledger.totals, data);
    const internal = {
      salesTax: Math.floor(totals.salesTax / HUNDREDTHS),
      refundTax: Math.floor(totals.refundTax / HUNDREDTHS),
      zReports: ledger.zReports,
      totalCounter: totals.receipts,
    };
    if (!fitsInternalData(internal)) return undefined;
    const counters = {
      serial: identity.serial,
      typeCounter: totals.byType[data.type],
      totalCounter: totals.receipts,
      label: labelOf(data),
      time: this.memory.now,
    };
    if (!isSigned(data.type)) return { ...counters, signature: "", internalData: "" };
    return {
      ...counters,
      signature: signReceipt(keys.shakey, data, counters),
      internalData: encryptInternalData(keys.intkey, internal),
    };
  }
}

function overflow(): Refusal {
  return new Refusal(ErrorCode.memoryFull, "the totals cannot hold this receipt's amounts");
}
