/** The monitoring limits of 4.4.3, and the month's use that counts against them. */

import { Cell } from "../../firmware/cell.ts";
import { dateFormat } from "../../firmware/codec/calendar.ts";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { raiseAlarm } from "./alarms.ts";
import { countPending } from "./journal.ts";
import { fiscalTime } from "./memory.ts";
import { type Limits, PROFILE } from "./profile.ts";
import { ALARM_LEVEL } from "./protocol/codes.ts";
import { ZONE } from "./protocol/fiscal-code.ts";
import { Refusal, type RefusalCode } from "./refusal.ts";

export type Usage = Pick<Limits, "monthlyInvoices" | "monthlyCreditNotes" | "monthlyCreditAmount">;

interface Rule {
  readonly limit: keyof Limits;
  readonly code: RefusalCode;
  /** The alarm's name in the specification's list. */
  readonly alarm: string;
  /** Follows the limit's value in a refusal. */
  readonly unit: string;
  readonly places: number;
}

const MONTH = dateFormat("YYYYMM", ZONE);
const UNUSED: Usage = { monthlyInvoices: 0, monthlyCreditNotes: 0, monthlyCreditAmount: 0 };

const RULES: readonly Rule[] = [{
  limit: "singleAmount",
  code: "SINGLE_AMOUNT_LIMIT",
  alarm: "Valor de factura única excedida",
  unit: "MT in one invoice",
  places: 2,
}, {
  limit: "monthlyInvoices",
  code: "MONTHLY_INVOICE_LIMIT",
  alarm: "Quantidade mensal de facturas excedidas",
  unit: "invoices a month",
  places: 0,
}, {
  limit: "monthlyCreditNotes",
  code: "MONTHLY_CREDIT_COUNT_LIMIT",
  alarm: "Número mensal de Nota de Crédito excedido",
  unit: "credit notes a month",
  places: 0,
}, {
  limit: "monthlyCreditAmount",
  code: "MONTHLY_CREDIT_AMOUNT_LIMIT",
  alarm: "Quantidade mensal de Notas de Crédito excedida",
  unit: "MT of credit notes a month",
  places: 2,
}, {
  limit: "offlineInvoices",
  code: "OFFLINE_LIMIT",
  alarm: "Número em modo offline excedido",
  unit: "invoices that it has not yet received",
  places: 0,
}];

export function usageAt(storage: StorageReader, time: number): Usage {
  return usageCell(time).read(storage) ?? UNUSED;
}

/** Counts an invoice worth `meticais` cents, or refuses it and raises the limit's alarm. */
export function charge(hardware: Hardware, meticais: number, credit: boolean): Refusal | undefined {
  const { storage } = hardware;
  const time = fiscalTime(hardware);
  const before = usageAt(storage, time);
  const monthlyInvoices = before.monthlyInvoices + 1;
  const credits = credit && {
    monthlyCreditNotes: before.monthlyCreditNotes + 1,
    monthlyCreditAmount: before.monthlyCreditAmount + meticais,
  };
  const needs: Partial<Limits> = {
    singleAmount: meticais,
    offlineInvoices: countPending(storage) + 1,
    monthlyInvoices,
    ...credits,
  };
  const { limits } = PROFILE.require(storage);
  const broken = RULES.find(({ limit }) =>
    limits[limit] > 0 && (needs[limit] ?? 0) > limits[limit]
  );
  if (broken) {
    const { limit, code, alarm, unit, places } = broken;
    raiseAlarm(hardware, ALARM_LEVEL.notice, alarm);
    return new Refusal(code, `the SGMF allows ${formatDecimal(limits[limit], places)} ${unit}`);
  }
  usageCell(time).write(storage, { ...before, monthlyInvoices, ...credits });
  return undefined;
}

/** Each month has its own, so a clock that is set back wins no new allowance. */
function usageCell(time: number): Cell<Usage> {
  return new Cell(`usage ${MONTH.format(time)}`);
}
