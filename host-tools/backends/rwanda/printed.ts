/** Reads the signed fields back from a receipt in the prescribed layout (CIS specification, 12). */

import {
  isSigned,
  LABELS,
  type Receipt,
  type ReceiptType,
  type Transaction,
  WIRE_TIME,
} from "../../../devices/sdc/receipt.ts";
import { parseDecimal } from "../../../firmware/codec/decimal.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";

const MAX_CHARACTERS = 1024 * 1024;
const GROUPS = ["A", "B", "C", "D"];
/** Refunds print their amounts as negative, and sign them as positive. */
const AMOUNT = String.raw`-?(\d+\.\d\d)`;
const DATE_LINE = /^DATE: ?(\d\d?)\/(\d\d?)\/(\d{4}) TIME: ?(\S+)$/im;
const COUNTERS_LINE = RegExp(`^RECEIPT NUMBER: ?(\\d+)/(\\d+) (${LABELS.join("|")})$`, "im");

export function parsePrintedReceipt(printed: string): Receipt {
  if (printed.length > MAX_CHARACTERS) {
    throw new Failure(`the receipt is over ${MAX_CHARACTERS} characters`);
  }
  const text = printed.split("\n").map((line) => line.trim().replace(/\s+/g, " ")).join("\n");
  const heading = [...text.matchAll(/^SDC INFORMATION$/gim)].at(-1);
  if (heading === undefined) throw new Failure('the receipt has no line "SDC INFORMATION"');
  const [sale, footer] = [text.slice(0, heading.index), text.slice(heading.index)];

  const counters = find(footer, COUNTERS_LINE, "RECEIPT NUMBER: A/B RT");
  const tillPart = footer.slice(counters.index + counters[0].length);
  const label = counters[3].toUpperCase();
  const type = label[0] as ReceiptType;
  const seal = (name: string): string =>
    isSigned(type) ? undashed(find(footer, RegExp(`^${name}:\\s*(\\S+)$`, "im"), name)[1]) : "";
  return {
    data: {
      type,
      transaction: label[1] as Transaction,
      mrc: find(tillPart, /^MRC: ?(\S+)$/im, "MRC")[1],
      tin: find(sale, /^TIN: ?(\d{1,9})$/im, "TIN")[1],
      clientTin: /^CLIENT ID: ?(\d{1,9})$/im.exec(sale)?.[1],
      time: readTime(tillPart),
      number: Number(find(tillPart, /^RECEIPT NUMBER: ?(\d{1,10})$/im, "RECEIPT NUMBER: N")[1]),
      rates: perGroup(sale, (group) => `TOTAL ${group}-${AMOUNT}% .*`),
      amounts: perGroup(sale, (group) => `TOTAL ${group}(?:-\\S+)? ${AMOUNT}`),
      taxes: perGroup(sale, (group) => `TOTAL TAX ${group} ${AMOUNT}`),
    },
    stamp: {
      serial: find(footer, /^SDC ID: ?(\w{1,12})$/im, "SDC ID")[1].toUpperCase(),
      typeCounter: Number(counters[1]),
      totalCounter: Number(counters[2]),
      label,
      time: readTime(footer),
      signature: seal("Receipt Signature"),
      internalData: seal("Internal Data"),
    },
  };
}

/** A signature or internal data as the SDC sent it, from the way it is printed or typed. */
export function undashed(text: string): string {
  return text.replace(/[\s-]/g, "").toUpperCase();
}

function find(text: string, line: RegExp, name: string): RegExpExecArray {
  const match = line.exec(text);
  if (match === null) throw new Failure(`the receipt has no readable line "${name}"`);
  return match;
}

function readTime(text: string): number {
  const [line, day, month, year, clock] = find(text, DATE_LINE, "Date: ... Time: ...");
  const time = WIRE_TIME.parse(
    `${day.padStart(2, "0")}/${month.padStart(2, "0")}/${year} ${clock}`,
  );
  if (time === undefined) throw new Failure(`${quote(line)} is not a real date and time`);
  return time;
}

/** Totals follow the items, so the last match is the real one. A line left out means 0 (6.24). */
function perGroup(sale: string, line: (group: string) => string): number[] {
  return GROUPS.map((group) => {
    const figure = [...sale.matchAll(RegExp(`^${line(group)}$`, "gim"))].at(-1)?.[1] ?? "0";
    const value = parseDecimal(figure);
    if (value === undefined) throw new Failure(`${quote(figure)} is too large an amount`);
    return value;
  });
}
