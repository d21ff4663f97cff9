/** What the authority decides for a terminal, as a user types it and as the terminal is sent it. */

import type { FiscalInformation, TaxCategory } from "../../../devices/sgmf/protocol/messages.ts";
import { TEST_INFORMATION } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { dateFormat } from "../../../firmware/codec/calendar.ts";
import { decimal } from "../../../firmware/codec/decimal.ts";
import {
  BOOLEAN,
  type Field,
  type Fields,
  type Format,
  integer,
  matching,
  separatedBy,
  type ValuesOf,
} from "../../../firmware/fields.ts";
import type { Address } from "../../system/network.ts";

export const CENTS = 100;
export const VERSION = matching(/^\d{1,9}(\.\d{1,9}){0,3}$/, "a version such as 1.2");

const COUNT = integer(0, 10_000_000);
const AMOUNT = decimal(0, 999_999_999_999);
const PERCENT = integer(0, 100);
const DAY = dateFormat("YYYYMMDD", 0);
const CLOCK_OFFSET = integer(-1_000_000_000, 1_000_000_000);

const ADDRESS: Format<Address> = {
  expects: "HOST:PORT",
  parse(text) {
    const [, host, digits = ""] = /^([\w.-]{1,253}):(\d+)$/.exec(text) ?? [];
    const port = integer(1, 65_535).parse(digits);
    return port === undefined ? undefined : { host, port };
  },
};

const CATEGORY: Format<Omit<TaxCategory, "no">> = {
  expects: "CODE:PERCENT or CODE:PERCENT:FIRST-LAST, such as B:16:20270101-20991231",
  parse(text) {
    const [, code, digits = "", first = "20000101", last = "20991231"] =
      /^(\w{1,20}):(\d+)(?::(\d+)-(\d+))?$/.exec(text) ?? [];
    const percent = PERCENT.parse(digits);
    if (percent === undefined || !(DAY.parse(first)! <= DAY.parse(last)!)) return undefined;
    return {
      "tax-code": code,
      "tax-name": `Taxa de ${percent}%`,
      "tax-rate": percent / 100,
      "effective-date": Number(first),
      "expire-date": Number(last),
    };
  },
};

export const POLICY_FIELDS = {
  tpin: decision("the taxpayer's NUIT", matching(/^\d{9,10}$/, "9 or 10 digits")),
  vat: decision("the name of the tax account", line(100)),
  name: decision("the taxpayer's name", line(200)),
  address: decision("the taxpayer's address", line(200)),
  disabled: decision("whether the taxpayer is disabled", BOOLEAN),
  "tax-rates": decision("all the tax categories", separatedBy(",", CATEGORY)),
  "offline-num": decision("the most invoices that may wait for upload", COUNT),
  "single-amount": decision("the largest total of one invoice", AMOUNT),
  "monthly-invoice-quantity": decision("the most invoices in a month", COUNT),
  "monthly-credit-note-num": decision("the most credit notes in a month", COUNT),
  "monthly-credit-note-amount": decision("the most credited in a month", AMOUNT),
  "invoice-holding-quantity": decision("the most unused numbers a terminal holds", COUNT),
  "remain-threshold": decision("the percentage of those at which it asks for more", PERCENT),
  server: decision("the server that terminals must move to", ADDRESS),
  backups: decision("the servers to fail over to", separatedBy(",", ADDRESS)),
  notice: decision("a message for the taxpayer", line(200)),
  "time-offset": decision("seconds by which the server's clock is ahead", CLOCK_OFFSET),
  licences: decision("the only licences that may register", separatedBy(",", line(12))),
  models: decision("the only models that may register", separatedBy(",", line(50))),
  "min-version": decision("the oldest software that may register", VERSION),
  "latest-version": decision("the software version on offer", VERSION),
} as const satisfies Fields;

export type Decisions = Partial<ValuesOf<typeof POLICY_FIELDS>>;

/** Those of `values` that are decisions, and were given. */
export function decisionsIn(values: Decisions): Decisions {
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => name in POLICY_FIELDS && value !== undefined),
  );
}

export function toInformation(decisions: Decisions): FiscalInformation {
  const { taxpayer, "tax-control": control, "tax-types": [tax] } = TEST_INFORMATION;
  const category = decisions["tax-rates"]?.map((rate, index) => ({ no: index + 1, ...rate }));
  return {
    taxpayer: overruled(taxpayer, decisions),
    "tax-control": overruled(control, {
      ...decisions,
      "single-amount": fromCents(decisions["single-amount"]),
      "monthly-credit-note-amount": fromCents(decisions["monthly-credit-note-amount"]),
    }),
    "tax-types": [category?.length ? { ...tax, category } : tax],
    "backup-ip": (decisions.backups ?? []).map(({ host, port }) => ({
      "server-ip": host,
      "server-port": String(port),
    })),
  };
}

export function isOlder(version: string, than: string | undefined): boolean {
  return than !== undefined && version.localeCompare(than, "en", { numeric: true }) < 0;
}

function overruled<Values extends object>(defaults: Values, decided: Partial<Values>): Values {
  const names = Object.keys(defaults) as (keyof Values)[];
  return Object.fromEntries(names.map((name) => [name, decided[name] ?? defaults[name]])) as Values;
}

function fromCents(cents: number | undefined): number | undefined {
  return cents && cents / CENTS;
}

/** With no default, so that leaving it out keeps what was decided before. */
function decision<Value>(
  summary: string,
  format: Format<Value>,
): Field<Value> & { optional: true } {
  return { summary, format, optional: true };
}

function line(length: number): Format<string> {
  return matching(
    new RegExp(`^\\P{Cc}{0,${length}}$`, "u"),
    `a line of up to ${length} characters`,
  );
}
