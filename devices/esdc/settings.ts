/** What `--set` takes. */

import { CARD_SETTINGS } from "../../bus/iso7816/smart-card.ts";
import { BOOLEAN, integer, matching, oneOf, type Texts } from "../../firmware/fields.ts";
import type { Setting, Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { SETTINGS as ELEMENT_SETTINGS } from "../taxcore-se/settings.ts";
import { AUTHORITY_SETTINGS } from "./authority/settings.ts";
import { LANGUAGE_TAGS } from "./languages.ts";
import { UTC_OFFSET } from "./time.ts";

/**
 * The card is made with the E-SDC, from these as they were typed. Those about its link are left
 * out, since only the E-SDC's own reader ever talks to it.
 */
const FOR_CARD: Settings = Object.fromEntries(
  Object.entries(ELEMENT_SETTINGS)
    .filter(([name]) => !(name in CARD_SETTINGS))
    .map(([name, setting]) => [name, passedOn(setting)]),
);

const OWN = {
  configured: {
    summary:
      "whether it starts with the sandbox's tax group, or waits for the authority's commands",
    format: BOOLEAN,
    default: "true",
    factory: true,
  },
  mrc: {
    summary: "the manufacturer registration code, whose last part is the serial number",
    format: matching(/^\w{2}-\w{4}-\w{1,32}$/, "2, 4 and 1 to 32 letters or digits, joined by -"),
    default: "00-0001-00000001",
    identifying: true,
  },
  language: {
    summary: "of an invoice whose request has no Accept-Language",
    format: oneOf(...LANGUAGE_TAGS),
    default: "en-US",
  },
  "utc-offset": { summary: "of the local time on invoices", format: UTC_OFFSET, default: "+01:00" },
  capacity: {
    summary: "how many audit packages fit in its memory",
    format: integer(1, 1_000_000_000),
    default: "1000000",
  },
  ...AUTHORITY_SETTINGS,
} as const satisfies Settings;

export const SETTINGS: typeof OWN = { ...FOR_CARD, ...OWN };

export type StoredSettings = StoredValuesOf<typeof SETTINGS>;

export function cardTexts(values: Readonly<Record<string, unknown>>): Texts {
  const given = Object.keys(FOR_CARD).filter((name) => values[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, String(values[name])]));
}

function passedOn({ summary, format, ...rest }: Setting): Setting<string> {
  const parse = (text: string): string | undefined =>
    format.parse(text) === undefined ? undefined : text;
  return {
    ...rest,
    summary: `card: ${summary}`,
    format: { expects: format.expects, parse },
    factory: true,
  };
}
