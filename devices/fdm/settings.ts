/** What `--set` takes. */

import {
  BOOLEAN,
  type Format,
  integer,
  matching,
  oneOf,
  separatedBy,
} from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { CLOUD_SETTINGS } from "./cloud/settings.ts";
import { ERROR_CODES, WARNING_CODES } from "./codes.ts";
import type { Rule } from "./validation/rule.ts";
import { estNo, posId, text, vatNo } from "./validation/values.ts";
import { FDM_ID, MAX_COUNTER } from "./verification-url.ts";

/** The module's parameters until a cloud service sends its own. */
const FIRST_PARAMETERS = {
  initialized: {
    summary: "whether the module signs before a cloud service has initialised it",
    format: BOOLEAN,
    default: "true",
    factory: true,
  },
  "max-buffer": {
    summary: "how many unsent events fill the buffer; 0 is no limit",
    format: integer(0, MAX_COUNTER),
    default: "0",
    factory: true,
  },
  "pos-ids": {
    summary: "the tills that may use the module; any, if there are none",
    format: separatedBy(",", following(posId, "14 capital letters and digits")),
    default: "",
    factory: true,
  },
  "vat-no": {
    summary: "the owner's VAT number; a till with another gets a warning",
    format: following(vatNo, "BE and 10 digits, the last two being check digits"),
    optional: true,
    factory: true,
  },
  "est-no": {
    summary: "the establishment's number; a till with another gets a warning",
    format: following(estNo, "10 digits, the first from 2 to 8 and the last two check digits"),
    optional: true,
    factory: true,
  },
} as const satisfies Settings;

export const SETTINGS = {
  "fdm-id": {
    summary: "the serial number",
    format: matching(FDM_ID, "3 capital letters and 8 digits"),
    default: "FDM01000001",
    identifying: true,
    factory: true,
  },
  counters: {
    summary: `the value of every counter; ${MAX_COUNTER} is followed by 1`,
    format: integer(0, MAX_COUNTER),
    default: "0",
    factory: true,
  },
  ...FIRST_PARAMETERS,
  error: {
    summary: "the error that refuses every new event",
    format: oneOf("none", ...ERROR_CODES),
    default: "none",
  },
  warnings: {
    summary: "warnings to give with every answer",
    format: separatedBy(",", oneOf(...WARNING_CODES)),
    default: "",
  },
  footer: {
    summary: "lines for the till to print under each ticket",
    format: separatedBy("|", following(text, "1 to 600 characters")),
    default: "",
  },
  "shared-secret": {
    summary: "if set, each request needs an `Authorization: FDM` header made with it",
    format: matching(/^.{0,200}$/, "up to 200 characters"),
    default: "",
    secret: true,
  },
  ...CLOUD_SETTINGS,
} as const satisfies Settings;

export type StoredSettings = StoredValuesOf<typeof SETTINGS>;

function following(rule: Rule<string>, expects: string): Format<string> {
  return { expects, parse: (value) => rule(value) === undefined ? value : undefined };
}
