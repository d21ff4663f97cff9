/** Goes through all that a terminal has uploaded. */

import { formatDecimal } from "../../../firmware/codec/decimal.ts";
import { type Invoice, nameOf } from "./declaration.ts";
import { isAuthentic } from "./invoices.ts";
import type { Ledger } from "./ledger.ts";
import type { Span, Terminal } from "./terminal.ts";

export interface Finding extends Span {
  readonly kind: "fiscal-code" | "gap" | "repeat";
  readonly text: string;
}

export interface Audit {
  readonly terminal: string;
  readonly invoices: number;
  /** How many of them have the right fiscal code. */
  readonly verified: number;
  readonly total: string;
  readonly findings: readonly Finding[];
}

export function audit(ledger: Ledger, terminal: Terminal, checkCodes: boolean): Audit {
  const findings: Finding[] = [];
  let [invoices, verified, total, previous] = [0, 0, 0, 0];
  for (const invoice of ledger.invoicesOf(terminal.id)) {
    findings.push(...gapsIn({ first: previous + 1, last: invoice.number - 1 }, terminal));
    if (isAuthentic(invoice, terminal)) verified++;
    else if (checkCodes) findings.push(about(invoice, "fiscal-code", "has a wrong fiscal code"));
    invoices++;
    total += invoice.total;
    previous = invoice.number;
  }
  for (const repeat of ledger.entries<Invoice>("repeats", terminal.id)) {
    findings.push(about(repeat, "repeat", `was used again, for ${formatDecimal(repeat.total)}`));
  }
  return { terminal: terminal.id, invoices, verified, total: formatDecimal(total), findings };
}

/** The parts of a span without invoices that were not returned either. */
function gapsIn(empty: Span, { id, returned }: Terminal): Finding[] {
  const excused = returned.filter(({ first, last }) => first >= empty.first && last <= empty.last)
    .sort((one, other) => one.first - other.first);
  const firsts = [empty.first, ...excused.map(({ last }) => last + 1)];
  const lasts = [...excused.map(({ first }) => first - 1), empty.last];
  return firsts.flatMap((first, index) => {
    const last = lasts[index];
    const numbers = first === last ? `number ${first}` : `numbers ${first} to ${last}`;
    return first > last ? [] : { kind: "gap", first, last, text: `${id} skipped the ${numbers}` };
  });
}

function about(invoice: Invoice, kind: Finding["kind"], fault: string): Finding {
  return { kind, first: invoice.number, last: invoice.number, text: `${nameOf(invoice)} ${fault}` };
}
