/** What the authority decides for a module, as a user types it and as the module is sent it. */

import { sha256 } from "@noble/hashes/sha2.js";
import {
  COUNT,
  NOP_SECONDS,
  type PolicyAnswer,
  RATE,
  RATE_DATE,
} from "../../../devices/fdm/cloud/protocol.ts";
import { FACTORY_PARAMETERS, type Policy } from "../../../devices/fdm/parameters.ts";
import { FACTORY_VAT_RATES, type VatPeriod } from "../../../devices/fdm/vat.ts";
import { FDM_ID } from "../../../devices/fdm/verification-url.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import {
  BOOLEAN,
  type Fields,
  type Format,
  matching,
  type ValuesOf,
} from "../../../firmware/fields.ts";

const MAX_LIST_ITEMS = 1000;
const REVISION_BYTES = 8;

/** A locked module hears of its release only by checking in, and a tester will not wait long. */
const DEFAULT_NOP_SECONDS = 5;

export const MODULE_ID = matching(FDM_ID, "3 capital letters and 8 digits");

const VAT_PERIOD: Format<VatPeriod> = {
  expects: "a first day and the rates A/B/C/D, such as 2026-07-01:21/9/6/0",
  parse(text) {
    const [, from, ...rates] = /^(.{10}):([^/]+)\/([^/]+)\/([^/]+)\/([^/]+)$/.exec(text) ?? [];
    if (from === undefined || RATE_DATE.parse(from) === undefined) return undefined;
    if (rates.some((rate) => RATE.parse(rate) === undefined)) return undefined;
    const [A, B, C, D] = rates.map(Number);
    return { from, rates: { A, B, C, D } };
  },
};

export const POLICY_FIELDS = {
  locked: { summary: "whether signing is forbidden", format: BOOLEAN, optional: true },
  "vat-rates": {
    summary: "changes to the VAT rates, which start as 21/12/6/0",
    format: listOf(VAT_PERIOD),
    optional: true,
  },
  tills: {
    summary: "the tills that may use a module; an empty list lets any in",
    format: listOf(matching(/^[A-Z\d]{14}$/, "a posId of 14 capitals and digits")),
    optional: true,
  },
  "max-buffer": {
    summary: "how many unsent events fill the buffer; 0 is no limit",
    format: COUNT,
    optional: true,
  },
  "vat-no": {
    summary: "the owner's VAT number",
    format: matching(/^(BE[01]\d{9})?$/, "BE and 10 digits, or nothing"),
    optional: true,
  },
  "est-no": {
    summary: "the owner's establishment number",
    format: matching(/^([2-8]\d{9})?$/, "10 digits, the first from 2 to 8, or nothing"),
    optional: true,
  },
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
    posIdList: decisions.tills ?? FACTORY_PARAMETERS.posIdList,
    maxBuffer: decisions["max-buffer"] ?? FACTORY_PARAMETERS.maxBuffer,
    vatNo: decisions["vat-no"] || undefined,
    estNo: decisions["est-no"] || undefined,
    nopInterval: decisions["nop-interval"] ?? DEFAULT_NOP_SECONDS,
  };
  const revision = sha256(encodeUtf8(JSON.stringify(policy))).subarray(0, REVISION_BYTES).toHex();
  return { revision, policy };
}

function listOf<Item>({ expects, parse }: Format<Item>): Format<Item[]> {
  return {
    expects: `up to ${MAX_LIST_ITEMS} items between commas, each ${expects}`,
    parse(text) {
      const items = text.split(/[\s,]+/).filter(Boolean).map((item) => parse(item));
      const usable = items.length <= MAX_LIST_ITEMS && items.every((item) => item !== undefined);
      return usable ? items : undefined;
    },
  };
}
