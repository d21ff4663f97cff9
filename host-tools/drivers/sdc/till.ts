/** A cash register's side of the protocol: each command of 19.10, and the flow of a receipt. */

import type { Reply } from "../../../devices/sdc/frame.ts";
import {
  Command,
  COMMAND_NAMES,
  ERROR_TEXTS,
  ErrorCode,
  Warning,
  WARNING_TEXTS,
} from "../../../devices/sdc/protocol.ts";
import {
  formatReceiptData,
  parseStamp,
  type Receipt,
  type ReceiptData,
  type Stamp,
} from "../../../devices/sdc/receipt.ts";
import { PARAMETERS } from "../../../devices/sdc/settings.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Port } from "../driver.ts";
import { Line } from "./line.ts";
import { printout } from "./printout.ts";
import { receiptDataOf, type Sale, type Taxpayer } from "./sale.ts";

const RATE_PARAMETERS = ["vr1", "vr2", "vr3", "vr4"] as const;

export interface PrintedReceipt extends Receipt {
  readonly lines: readonly string[];
}

/** The reply to E7. Its dates stay text, because real devices differ in how they write them. */
export interface Status {
  readonly serial: string;
  readonly firmware: string;
  readonly hardware: string;
  readonly zReport: number;
  readonly lastRemoteAudit: string | null;
  readonly lastLocalAudit: string | null;
}

/** The SDC answered with an error code. Any other `Failure` leaves open what it did. */
export class Refused extends Failure {
  readonly code: number;

  constructor({ command, error }: Reply) {
    const meaning = ERROR_TEXTS[error] ?? "not in the specification";
    super(`the SDC refused "${COMMAND_NAMES[command]}" with error ${error}: ${meaning}`);
    this.code = error;
  }
}

export class Till {
  /** From the last reply, such as that the memory is nearly full. */
  warning: string | undefined;
  private readonly line: Line;

  /** A till that is not told its TIN and tax rates asks the SDC for them before its first sale. */
  constructor(port: Port, private taxpayer?: Taxpayer) {
    this.line = new Line(port);
  }

  /** If this fails with anything but `Refused`, finish the sale with `resume`. */
  async sell(sale: Sale): Promise<PrintedReceipt> {
    const data = await this.dataOf(sale);
    await this.register(data);
    return await this.finish(sale, data, await this.stamp(sale.number));
  }

  /**
   * Finishes a sale that an outage cut short. The SDC may have signed it just before the line went
   * dead, so it is registered only if it is not the SDC's last receipt already. All that the SDC
   * tells of that receipt is its number and label, so the sale before must have another number.
   */
  async resume(sale: Sale): Promise<PrintedReceipt> {
    const stamp = await this.stamp(sale.number).catch((error) => {
      if (error instanceof Refused && error.code === ErrorCode.wrongReceiptNumber) return undefined;
      throw error;
    });
    if (stamp?.label !== sale.label) return await this.sell(sale);
    return await this.finish(sale, await this.dataOf(sale), stamp);
  }

  async register(data: ReceiptData): Promise<void> {
    await this.ask(Command.receiptData, formatReceiptData(data));
  }

  /** This and the next three know the SDC's last receipt only. */
  async stamp(number: number): Promise<Stamp> {
    return understood(parseStamp(await this.ask(Command.response, `${number}`)));
  }

  async counters(number: number): Promise<Omit<Stamp, "serial" | "signature" | "internalData">> {
    const text = await this.ask(Command.counters, `${number}`);
    // The reply is that to C8 without the serial number before it, or the proofs after.
    const { typeCounter, totalCounter, label, time } = understood(parseStamp(`,${text}`));
    return { typeCounter, totalCounter, label, time };
  }

  signature(number: number): Promise<string> {
    return this.ask(Command.signature, `R${number}`);
  }

  internalData(number: number): Promise<string> {
    return this.ask(Command.signature, `I${number}`);
  }

  /** Sends the text of the last receipt. */
  async journal(lines: readonly string[]): Promise<void> {
    const [first = "", ...body] = lines.map(toAscii);
    const last = body.pop() ?? "";
    for (const data of [`B${first}`, ...body.map((line) => `N${line}`), `E${last}`]) {
      await this.ask(Command.journalLine, data);
    }
  }

  identity(): Promise<string> {
    return this.ask(Command.identity);
  }

  dateAndTime(): Promise<string> {
    return this.ask(Command.dateAndTime);
  }

  async status(): Promise<Status> {
    const text = await this.ask(Command.status);
    const [serial, firmware, hardware, zReport = "", remote, local] = text.split(",");
    if (!/^\d+$/.test(zReport)) throw unreadable(`${quote(text)} is not a status`);
    const audits = { lastRemoteAudit: remote || null, lastLocalAudit: local || null };
    return { serial, firmware, hardware, zReport: Number(zReport), ...audits };
  }

  /** A key reads as its checksum. */
  async readParameter(name: string): Promise<string> {
    const text = await this.ask(Command.readParameter, name);
    return text.slice(text.indexOf(",") + 1);
  }

  async writeParameter(name: string, value: string): Promise<void> {
    await this.ask(Command.writeParameter, `${name},${value}`);
  }

  async activate(): Promise<void> {
    await this.ask(Command.activate);
  }

  /** The figures that `register` takes. */
  async dataOf(sale: Sale): Promise<ReceiptData> {
    return receiptDataOf(sale, this.taxpayer ??= await this.readTaxpayer());
  }

  private async readTaxpayer(): Promise<Taxpayer> {
    const rates = [];
    for (const name of RATE_PARAMETERS) {
      const text = await this.readParameter(name);
      const rate = PARAMETERS[name].format.parse(text);
      if (rate === undefined) throw unreadable(`${quote(text)} is not a tax rate`);
      rates.push(rate);
    }
    return { tin: await this.readParameter("tin"), rates };
  }

  /** Only normal receipts go in the journal (5.6 of the CIS part). */
  private async finish(sale: Sale, data: ReceiptData, stamp: Stamp): Promise<PrintedReceipt> {
    const lines = printout(sale, { data, stamp });
    try {
      if (data.type === "N") await this.journal(lines);
    } catch (error) {
      // The sale is signed and counted by now, so its buyer gets the receipt all the same.
      if (!(error instanceof Refused)) throw error;
      this.warning = error.message;
    }
    return { data, stamp, lines };
  }

  private async ask(command: number, data = ""): Promise<string> {
    const reply = await this.line.exchange(command, data);
    const { warning } = reply;
    this.warning = warning === Warning.none ? undefined : WARNING_TEXTS[warning] ?? `${warning}`;
    if (reply.error !== ErrorCode.none) throw new Refused(reply);
    return reply.data;
  }
}

function understood<Value>(value: Value | Malformed): Value {
  if (value instanceof Malformed) throw unreadable(value.reason);
  return value;
}

function unreadable(reason: string): Failure {
  return new Failure(`cannot read the SDC's reply: ${reason}`);
}

/** Letters lose their accents, and whatever else a frame cannot carry becomes a question mark. */
function toAscii(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").replace(/[^ -~]/gu, "?");
}
