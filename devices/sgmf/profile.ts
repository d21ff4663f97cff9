/** The fiscal information of 4.4.3: whose machine this is, its limits and its tax rates. */

import { Cell } from "../../firmware/cell.ts";
import { dateFormat } from "../../firmware/codec/calendar.ts";
import { toCents, toFine } from "./amounts.ts";
import { ZONE } from "./protocol/fiscal-code.ts";
import type { FiscalInformation, ServerAddress } from "./protocol/messages.ts";

/** A limit of 0 is no limit. Amounts are in cents of the metical. */
export interface Limits {
  readonly offlineInvoices: number;
  readonly singleAmount: number;
  readonly monthlyInvoices: number;
  readonly monthlyCreditNotes: number;
  readonly monthlyCreditAmount: number;
}

export interface Tax {
  readonly code: string;
  readonly name: string;
  readonly rate: number;
}

/** The days are YYYYMMDD, and both are included. */
interface DatedTax extends Tax {
  readonly from: number;
  readonly until: number;
}

export interface Profile {
  readonly taxpayer: Readonly<Record<"tpin" | "name" | "address", string>>;
  readonly limits: Limits;
  /** With fewer numbers than this, the machine asks for more. */
  readonly reserve: number;
  readonly taxes: readonly DatedTax[];
  readonly backups: readonly ServerAddress[];
}

export const PROFILE = new Cell<Profile>("profile");
export const DAY_NUMBER = dateFormat("YYYYMMDD", ZONE);

/** Any number in `information` may have come as a string, and the NUIT and ports as numbers. */
export function profileOf(information: FiscalInformation): Profile {
  const { taxpayer: { tpin, name, address }, "tax-control": control } = information;
  return {
    taxpayer: { tpin: String(tpin), name, address },
    limits: {
      offlineInvoices: Number(control["offline-num"]),
      singleAmount: toCents(control["single-amount"]),
      monthlyInvoices: Number(control["monthly-invoice-quantity"]),
      monthlyCreditNotes: Number(control["monthly-credit-note-num"]),
      monthlyCreditAmount: toCents(control["monthly-credit-note-amount"]),
    },
    reserve: Math.ceil(control["invoice-holding-quantity"] * control["remain-threshold"] / 100),
    taxes: information["tax-types"].flatMap(({ category }) => category).map((category) => ({
      code: category["tax-code"],
      name: category["tax-name"],
      rate: toFine(category["tax-rate"]),
      from: Number(category["effective-date"]),
      until: Number(category["expire-date"]),
    })),
    backups: (information["backup-ip"] ?? [])
      .map((backup) => ({ ip: backup["server-ip"], port: String(backup["server-port"]) })),
  };
}

/** One for each code. Where two periods overlap, the one that began later wins. */
export function taxesAt({ taxes }: Profile, time: number): Tax[] {
  const today = Number(DAY_NUMBER.format(time));
  const current = taxes.filter(({ from, until }) => from <= today && today <= until)
    .sort((one, other) => one.from - other.from);
  return [...new Map(current.map((tax) => [tax.code, tax])).values()];
}
