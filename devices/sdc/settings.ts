/** What `--set` takes: the parameters of 19.11, and the settings that only an emulator has. */

import { HOUR } from "../../firmware/codec/calendar.ts";
import { decimal } from "../../firmware/codec/decimal.ts";
import { BOOLEAN, type Format, hexBytes, integer, matching, oneOf } from "../../firmware/fields.ts";
import type { Setting, Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { MAX_RATE, WIRE_TIME } from "./receipt.ts";
import { KEY_BYTES } from "./signature.ts";
import { TASK_ID, TASK_INTERVAL, TASK_PATTERN } from "./task.ts";

/** A longer value would not fit in the reply that reads it back. */
const SHORT_TEXT = matching(/^[ -~]{0,200}$/, "up to 200 ASCII characters");
const PHONE_NUMBER = matching(/^00\d{4,15}$/, "a phone number of digits that starts with 00");

const HTTP_URL: Format<string> = {
  expects: "an http or https URL of up to 200 characters",
  parse: (text) =>
    /^https?:\/\//i.test(text) && URL.canParse(text) ? SHORT_TEXT.parse(text) : undefined,
};

const KEY = { format: hexBytes(KEY_BYTES), optional: true, secret: true, factory: true } as const;

/** Those made in the `factory` are the ones that activation locks. */
export const PARAMETERS = {
  td: {
    summary: "the device's date and time (the host's, in Rwanda time, unless given)",
    format: WIRE_TIME,
    optional: true,
    factory: true,
  },
  tin: {
    summary: "the owner's tax identification number",
    format: matching(/^\d{9}$/, "9 digits"),
    default: "123456789",
    factory: true,
  },
  ssn: {
    summary: "the serial number",
    format: matching(/^SDC\d{9}$/, "SDC and 9 digits"),
    default: "SDC999123456",
    identifying: true,
    factory: true,
  },
  key: { ...KEY, summary: "the key for the memory and audit files (random unless given)" },
  intkey: { ...KEY, summary: "the key for internal data (random unless given)" },
  shakey: { ...KEY, summary: "the key for receipt signatures (random unless given)" },
  vr1: taxRate("A", "0.00"),
  vr2: taxRate("B", "18.00"),
  vr3: taxRate("C", "0.00"),
  vr4: taxRate("D", "0.00"),
  rurl: blankByDefault("where remote audits are posted", HTTP_URL),
  ntp: blankByDefault("the time server (kept, not used)", SHORT_TEXT),
  msisdn: blankByDefault("the SIM card's number (kept, not used)", PHONE_NUMBER),
  apnname: blankByDefault("the access point's name (kept, not used)", SHORT_TEXT),
  apnopcode: blankByDefault("the access point's operator code (kept, not used)", SHORT_TEXT),
  apnuser: blankByDefault("the access point's user (kept, not used)", SHORT_TEXT),
  apnpass: {
    ...blankByDefault("the access point's password (kept, not used)", SHORT_TEXT),
    secret: true,
  },
  sms1: blankByDefault("a number that may send tasks by SMS", PHONE_NUMBER),
  sms2: blankByDefault("a second such number", PHONE_NUMBER),
  sms3: blankByDefault("a third such number", PHONE_NUMBER),
  taskpat: blankByDefault("what a remote audit sends; setting it starts the task", TASK_PATTERN),
  taskid: { summary: "the task's number", format: TASK_ID, default: "0" },
  tasksd: { summary: "the task's start", format: WIRE_TIME, default: "01/01/2000 00:00:00" },
  tasked: { summary: "the task's end", format: WIRE_TIME, default: "31/12/2099 23:59:59" },
  taskprd: { summary: "minutes between the task's reports", format: TASK_INTERVAL, default: "60" },
} as const satisfies Settings;

export const SETTINGS = {
  ...PARAMETERS,
  activated: {
    summary: "whether the device leaves the factory activated",
    format: BOOLEAN,
    default: "true",
    factory: true,
  },
  capacity: {
    summary: "how many receipts the memory holds",
    format: integer(1, 1_000_000_000),
    default: "10000000",
  },
  "work-time": {
    summary: "milliseconds that registering a receipt takes",
    format: integer(0, HOUR),
    default: "0",
  },
  repeat: {
    summary: "what gets the last reply again: the same SEQ, or only the same frame",
    format: oneOf("seq", "frame"),
    default: "seq",
  },
  fault: {
    summary: "a part that is broken",
    format: oneOf("none", "data", "memory", "clock", "sim", "modem", "hardware"),
    default: "none",
  },
} as const satisfies Settings;

export type ParameterName = keyof typeof PARAMETERS;
export type StoredSettings = StoredValuesOf<typeof SETTINGS>;

function taxRate(group: string, rate: string) {
  const summary = `the tax rate of group ${group}, in percent`;
  return { summary, format: decimal(0, MAX_RATE), default: rate } satisfies Setting<number>;
}

/** Writing an empty value clears such a parameter again. */
function blankByDefault(summary: string, { expects, parse }: Format<string>) {
  const format = { expects, parse: (text: string) => text === "" ? text : parse(text) };
  return { summary, format, default: "" } satisfies Setting<string>;
}
