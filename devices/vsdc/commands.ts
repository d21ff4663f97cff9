import { Malformed } from "../../firmware/codec/malformed.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { quote } from "../../firmware/suggest.ts";
import { checkClock, checkData, checkParts, warningOf } from "../sdc/health.ts";
import { type JournalEntry, RECEIPTS, withText } from "../sdc/journal.ts";
import { HARDWARE_VERSION, Refusal, SOFTWARE_VERSION } from "../sdc/protocol.ts";
import {
  formatCounters,
  formatReceiptData,
  formatStamp,
  labelOf,
  parseReceiptData,
  RECEIPT_NUMBER,
  type ReceiptData,
  type Stamp,
  WIRE_TIME,
} from "../sdc/receipt.ts";
import { MAX_LINES_PER_RECEIPT } from "../sdc/register.ts";
import type { Books } from "./books.ts";
import { MAX_JOURNAL_LINE } from "./exchanges.ts";
import { ErrorCode, type TillCommand, wrongFormat } from "./protocol.ts";
import { Table } from "./table.ts";

/** The total counter that each till's receipt number last got. */
const NUMBERS = new Table<number>("numbers");

/** The SDC's receipt has this many at most. The client's phone number may follow them. */
const SDC_FIELDS = 17;
const PHONE = /^\+?[\d ]{0,20}$/;

type Answer = string | Refusal;

/** The eight commands of 24.7, from a request's data to an answer's. */
export class Commands {
  /** An older receipt that was sent again is the "last processed" until the next is counted. */
  private repeated: { readonly counter: number; readonly among: number } | undefined;

  constructor(private readonly books: Books, private readonly probe: Probe) {}

  /** `ownerFault` is the error for a wrong TIN, which ranks after those for a wrong format. */
  run(command: TillCommand, text: string, ownerFault: Refusal | undefined): Answer {
    const { memory } = this.books;
    const data = text.trim();
    switch (command) {
      case "SEND_RECEIPT":
        return this.sendReceipt(data, ownerFault);
      case "EJ_DATA":
        return this.addText(text, ownerFault);
      case "RECV_RECEIPT":
        return this.describe(data, ownerFault, formatStamp);
      case "COUNTERS_REQUEST":
        return this.describe(data, ownerFault, formatCounters);
      case "SIGNATURE_REQUEST":
        return this.signature(data, ownerFault);
      case "DATE_TIME_REQUEST":
        return checkClock(memory) ?? checkEmpty(data) ?? ownerFault ?? WIRE_TIME.format(memory.now);
      case "ID_REQUEST":
        return checkEmpty(data) ?? ownerFault ?? memory.contents.identity.serial;
      case "STATUS":
        return checkData(memory) ?? checkClock(memory) ?? checkEmpty(data) ?? ownerFault ??
          checkParts(memory, "hardware") ?? this.status();
    }
  }

  private get lastProcessed(): JournalEntry | undefined {
    const { repeated, books: { memory } } = this;
    const { newest, totals } = memory.contents.ledger;
    if (repeated?.among !== totals.receipts) return newest;
    return RECEIPTS.read(memory, repeated.counter - 1);
  }

  private sendReceipt(text: string, ownerFault: Refusal | undefined): Answer {
    const { memory, register } = this.books;
    const sale = parseSale(text);
    if (sale instanceof Malformed) return register.checkCondition() ?? wrongFormat(sale.reason);
    if (ownerFault) return register.checkCondition() ?? ownerFault;
    const refusal = checkData(memory) ?? this.countOnce(sale.data, sale.phone);
    return refusal ?? `P0${warningOf(memory.contents)}`;
  }

  /** A till that hears nothing for a second must send again (24.2.1), and means the same sale. */
  private countOnce(data: ReceiptData, phone: string): Refusal | undefined {
    const { memory } = this.books;
    const among = memory.contents.ledger.totals.receipts;
    const name = `${labelOf(data)} ${data.number} of till ${data.mrc}`;
    const counter = NUMBERS.find(memory, name);
    const earlier = counter === undefined ? undefined : RECEIPTS.read(memory, counter - 1);
    if (earlier && formatReceiptData(earlier.data) === formatReceiptData(data)) {
      this.probe.note(`receipt ${name} was sent again, and is not counted again`);
      this.repeated = { counter: earlier.stamp.totalCounter, among };
      return undefined;
    }
    if (counter === among && data.type === "N") {
      const reason = `receipt ${name} has just been signed with other data`;
      return new Refusal(ErrorCode.wrongReceiptNumber, reason);
    }
    const stamp = this.books.sell(data, { bcncPhone: phone });
    if (stamp instanceof Refusal) return stamp;
    if (earlier) this.probe.note(`receipt ${name} takes a number that was used before`);
    NUMBERS.save(memory, name, stamp.totalCounter);
    return undefined;
  }

  private signature(data: string, ownerFault: Refusal | undefined): Answer {
    const [type, number] = [data.slice(0, 1), data.slice(1)];
    if (type === "R") return this.describe(number, ownerFault, (stamp) => stamp.signature);
    if (type === "I") return this.describe(number, ownerFault, (stamp) => stamp.internalData);
    return checkData(this.books.memory) ?? wrongFormat(`Type must be R or I, not ${quote(type)}`);
  }

  /** With no number, it is the last receipt whatever its number. */
  private describe(
    text: string,
    ownerFault: Refusal | undefined,
    format: (stamp: Stamp) => string,
  ): Answer {
    const number = RECEIPT_NUMBER.parse(text);
    const unreadable = text !== "" && number === undefined
      ? wrongFormat(`RNumber must be ${RECEIPT_NUMBER.expects}, not ${quote(text)}`)
      : undefined;
    const refusal = checkData(this.books.memory) ?? unreadable ?? ownerFault;
    if (refusal) return refusal;
    const last = this.lastProcessed;
    if (last === undefined) return noReceipt();
    if (number === undefined || number === last.data.number) return format(last.stamp);
    const reason =
      `the last receipt is ${last.data.number} of till ${last.data.mrc}, not ${number}`;
    return new Refusal(ErrorCode.wrongReceiptNumber, reason);
  }

  private addText(text: string, ownerFault: Refusal | undefined): Answer {
    const { memory } = this.books;
    const lines = text.replace(/(\r?\n|\\n)$/, "").split(/\r?\n|\\n/);
    const refusal = checkData(memory) ?? checkLines(text, lines) ?? ownerFault ??
      this.books.checkService();
    if (refusal) return refusal;
    const { ledger: { newest }, lines: stored } = memory.contents;
    if (newest === undefined) return noReceipt();
    if (this.lastProcessed?.stamp.totalCounter !== newest.stamp.totalCounter) {
      const reason = "a later receipt has been signed, so this one's text is closed";
      return new Refusal(ErrorCode.wrongReceiptNumber, reason);
    }
    if (lines.length > 1 && withText(memory, newest).text === lines.join("\n")) {
      this.probe.note("the receipt's text was sent again, and is kept once");
    } else if (stored - newest.firstLine + lines.length > MAX_LINES_PER_RECEIPT) {
      const reason = `a receipt's text holds at most ${MAX_LINES_PER_RECEIPT} lines`;
      return new Refusal(ErrorCode.memoryFull, reason);
    } else {
      this.books.addText(lines);
    }
    return "P";
  }

  /** There is no local audit, so its date stays empty. */
  private status(): string {
    const { memory: { contents: { identity, lastAudits: { remote } } }, register } = this.books;
    const audits = [remote === undefined ? "" : WIRE_TIME.format(remote), ""];
    const versions = [SOFTWARE_VERSION, HARDWARE_VERSION];
    return [identity.serial, ...versions, register.currentZReport, ...audits].join(",");
  }
}

function parseSale(text: string): { data: ReceiptData; phone: string } | Malformed {
  const fields = text.split(",").map((field) => field.trim());
  if (fields.length < SDC_FIELDS - 1 || fields.length > SDC_FIELDS + 1) {
    const range = `${SDC_FIELDS - 1} to ${SDC_FIELDS + 1}`;
    return new Malformed(`a receipt has ${range} fields, not ${fields.length}`);
  }
  const [phone = ""] = fields.splice(SDC_FIELDS);
  const data = parseReceiptData(fields.join(","));
  if (data instanceof Malformed) return data;
  if (PHONE.test(phone)) return { data, phone };
  return new Malformed(`ClientPhone must be up to 20 digits, not ${quote(phone)}`);
}

function checkEmpty(data: string): Refusal | undefined {
  return data === "" ? undefined : wrongFormat(`the command takes no data, not ${quote(data)}`);
}

function checkLines(text: string, lines: readonly string[]): Refusal | undefined {
  if (text === "") return wrongFormat("DATA must hold the receipt's text");
  const long = lines.findIndex((line) => line.length > MAX_JOURNAL_LINE);
  if (long < 0) return undefined;
  return wrongFormat(`line ${long + 1} is over ${MAX_JOURNAL_LINE} characters`);
}

function noReceipt(): Refusal {
  return new Refusal(ErrorCode.wrongReceiptNumber, "no receipt has been registered yet");
}
