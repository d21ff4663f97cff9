/** What the commands that configure an E-SDC carry. The back end checks its own with these too. */

import { Malformed } from "../../../firmware/codec/malformed.ts";
import {
  listOf,
  numberIn,
  objectOf,
  satisfying,
  type Shape,
  textIn,
} from "../../../firmware/codec/shape.ts";
import { type Format, integer, matching } from "../../../firmware/fields.ts";
import { CategoryType, type Environment, MAX_RATE, type TaxGroup } from "../configuration.ts";
import { readDocument } from "./document.ts";
import { ANY_TEXT, ISO_TIME } from "./protocol.ts";

const MAX_PAYLOAD_CHARACTERS = 256 * 1024;

export const TIME_SERVER_NAME = matching(/^[!-~]{1,255}$/, "a host's name or URL");

export const VERIFICATION_PREFIX: Format<string> = {
  expects: "an http or https URL of up to 200 characters",
  parse: (text) => /^https?:\/\/[!-~]{1,192}$/i.test(text) && URL.canParse(text) ? text : undefined,
};

const RATE = objectOf({
  label: textIn(matching(/^[^\p{C}\s]{1,8}$/u, "1 to 8 characters without spaces")),
  rate: satisfying(
    `a number from 0 to ${MAX_RATE}`,
    (value) => typeof value === "number" && value >= 0 && value <= MAX_RATE,
  ),
});

const CATEGORY = objectOf({
  name: textIn(matching(/^\P{C}{1,50}$/u, "1 to 50 characters on one line")),
  categoryType: numberIn(integer(CategoryType.onNet, CategoryType.perQuantity)),
  orderId: numberIn(integer(0, 0xff)),
  taxRates: listOf(RATE),
});

const GROUP = objectOf({
  validFrom: ISO_TIME,
  groupId: numberIn(integer(0, 0x7fff_ffff)),
  taxCategories: listOf(CATEGORY),
});

const ENVIRONMENT = objectOf({
  ...texts("organizationName", "serverTimeZone", "street", "city", "country", "environmentName"),
  ...texts("logo", "ntpServer"),
  endpoints: objectOf(texts("taxpayerAdminPortal", "taxCoreApi", "vsdc", "root")),
  supportedLanguages: listOf(ANY_TEXT),
});

/** A list of groups, or one group alone. */
export function readTaxGroups(payload: string): TaxGroup[] | Malformed {
  const list = payload.trimStart().startsWith("{") ? `[${payload}]` : payload;
  const groups = readPayload<TaxGroup[]>(listOf(GROUP), list);
  if (groups instanceof Malformed) return groups;
  const ambiguous = groups.find(({ taxCategories }) => {
    const labels = taxCategories.flatMap(({ taxRates }) => taxRates.map(({ label }) => label));
    return new Set(labels).size < labels.length;
  });
  return ambiguous ? new Malformed(`group ${ambiguous.groupId} has a label twice`) : groups;
}

export function readEnvironment(payload: string): Environment | Malformed {
  return readPayload(ENVIRONMENT, payload);
}

/** Bare, or quoted as JSON. */
export function readLine(format: Format<string>, payload: string): string | Malformed {
  return format.parse(payload.trim().replace(/^"(.*)"$/, "$1")) ??
    new Malformed(`payload must be ${format.expects}`);
}

function readPayload<Value>(shape: Shape, payload: string): Value | Malformed {
  if (payload.length <= MAX_PAYLOAD_CHARACTERS) return readDocument(shape, payload, "payload");
  return new Malformed(`payload must be at most ${MAX_PAYLOAD_CHARACTERS} characters`);
}

function texts(...names: string[]): Record<string, Shape> {
  return Object.fromEntries(names.map((name) => [name, ANY_TEXT]));
}
