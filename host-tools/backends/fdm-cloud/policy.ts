/** What the authority decides for a module, as a user types it and as the module is sent it. */

import { sha256 } from "@noble/hashes/sha2.js";
import {
  NOP_SECONDS,
  type PolicyAnswer,
  RATE,
  RATE_DATE,
} from "../../../devices/fdm/cloud/protocol.ts";
import { FACTORY_PARAMETERS, type Policy } from "../../../devices/fdm/parameters.ts";
import { SETTINGS } from "../../../devices/fdm/settings.ts";
import { FACTORY_VAT_RATES, type VatPeriod } from "../../../devices/fdm/vat.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import {
  BOOLEAN,
  type Field,
  type Fields,
  type Format,
  type ValuesOf,
} from "../../../firmware/fields.ts";

const REVISION_BYTES = 8;

/** A locked module hears of its release only by checking in, and a tester will not wait long. */
const DEFAULT_NOP_SECONDS = 5;

export const MODULE_ID = SETTINGS["fdm-id"].format;

const VAT_PERIODS: Format<VatPeriod[]> = {
  expects: "first days with the rates A/B/C/D, such as 2026-07-01:21/9/6/0, between commas",
  parse(text) {
    const periods = text.split(/[\s,]+/).filter(Boolean).map(parsePeriod);
    return periods.every((period) => period !== undefined) ? periods : undefined;
  },
};

export const POLICY_FIELDS = {
  locked: { summary: "whether signing is forbidden", format: BOOLEAN, optional: true },
  "vat-rates": {
    summary: "changes to the VAT rates, which start as 21/12/6/0",
    format: VAT_PERIODS,
    optional: true,
  },
  "pos-ids": asOnModule(SETTINGS["pos-ids"]),
  "max-buffer": asOnModule(SETTINGS["max-buffer"]),
  "vat-no": asOnModule(orBlank(SETTINGS["vat-no"])),
  "est-no": asOnModule(orBlank(SETTINGS["est-no"])),
  "nop-interval": {
    summary: `seconds between the messages of an idle module, at first ${DEFAULT_NOP_SECONDS}`,
    format: NOP_SECONDS,
    optional: true,
  },
} as const satisfies Fields;

export type Decisions = Partial<ValuesOf<typeof POLICY_FIELDS>>;

/** Those of `values` that are decisions, and were given. */
export function decisionsIn(values: Decisions): Decisions {
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => name in POLICY_FIELDS && value !== undefined),
  );
}

/** The revision is a hash, so it tells the truth even to a module that knew another cloud. */
export function toPolicyAnswer(decisions: Decisions): PolicyAnswer {
  const policy: Policy = {
    locked: decisions.locked ?? FACTORY_PARAMETERS.locked,
    vatRates: [...FACTORY_VAT_RATES, ...decisions["vat-rates"] ?? []],
    posIdList: decisions["pos-ids"] ?? FACTORY_PARAMETERS.posIdList,
    maxBuffer: decisions["max-buffer"] ?? FACTORY_PARAMETERS.maxBuffer,
    vatNo: decisions["vat-no"] || undefined,
    estNo: decisions["est-no"] || undefined,
    nopInterval: decisions["nop-interval"] ?? DEFAULT_NOP_SECONDS,
  };
  const revision = sha256(encodeUtf8(JSON.stringify(policy))).subarray(0, REVISION_BYTES).toHex();
  return { revision, policy };
}

function parsePeriod(text: string): VatPeriod | undefined {
  const [, from, ...rates] = /^(.{10}):([^/]+)\/([^/]+)\/([^/]+)\/([^/]+)$/.exec(text) ?? [];
  if (from === undefined || RATE_DATE.parse(from) === undefined) return undefined;
  if (rates.some((rate) => RATE.parse(rate) === undefined)) return undefined;
  const [A, B, C, D] = rates.map(Number);
  return { from, rates: { A, B, C, D } };
}

/** With no default, so that leaving it out keeps what was decided before. */
function asOnModule<Value>({ summary, format }: Field<Value>): Field<Value> & { optional: true } {
  return { summary, format, optional: true };
}

/** An empty value takes the decision back. */
function orBlank({ summary, format: { expects, parse } }: Field<string>): Field<string> {
  return { summary, format: { expects, parse: (text) => text === "" ? text : parse(text) } };
}
