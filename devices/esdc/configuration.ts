/** What the tax authority's commands set. Nothing here is cached, so a write takes effect at once. */

import { Cell } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";

export const CategoryType = { onNet: 0, onTotal: 1, perQuantity: 2 } as const;

export interface TaxCategory {
  readonly name: string;
  readonly categoryType: number;
  /** The card's counter for this category. */
  readonly orderId: number;
  /** A rate is a percentage, or an amount for each unit. It is from 0 to `MAX_RATE`. */
  readonly taxRates: readonly { readonly rate: number; readonly label: string }[];
}

export const MAX_RATE = 1_000_000;

export interface TaxGroup {
  /** ISO 8601. A time with no offset is UTC. */
  readonly validFrom: string;
  readonly groupId: number;
  readonly taxCategories: readonly TaxCategory[];
}

export interface Environment {
  readonly organizationName: string;
  readonly serverTimeZone: string;
  readonly street: string;
  readonly city: string;
  readonly country: string;
  readonly endpoints: Readonly<
    Record<"taxpayerAdminPortal" | "taxCoreApi" | "vsdc" | "root", string>
  >;
  readonly environmentName: string;
  readonly logo: string;
  readonly ntpServer: string;
  readonly supportedLanguages: readonly string[];
}

export const TAX_GROUPS = new Cell<readonly TaxGroup[]>("tax-groups");
/** What comes before the encoded invoice in a verification URL, such as `https://host/v/?vl=`. */
export const VERIFICATION_URL = new Cell<string>("verification-url");
export const TIME_SERVER = new Cell<string>("time-server");
export const ENVIRONMENT = new Cell<Environment>("environment");

/** Group 5 of Serbia's sandbox. The date is ours. */
export const SANDBOX_TAX_GROUP: TaxGroup = {
  validFrom: "2000-01-01T00:00:00Z",
  groupId: 5,
  taxCategories: [
    category(1, "ECAL", CategoryType.onNet, { F: 11 }),
    category(2, "N-TAX", CategoryType.onNet, { N: 0 }),
    category(3, "PBL", CategoryType.perQuantity, { P: 0.5 }),
    category(4, "STT", CategoryType.onNet, { E: 6 }),
    category(5, "TOTL", CategoryType.onTotal, { T: 2 }),
    category(6, "VAT", CategoryType.onNet, { A: 9, B: 0, Ж: 19 }),
    category(7, "VAT-EXCL", CategoryType.onNet, { C: 0 }),
  ],
};

/** A name that can never be anybody's. */
const TEST_SITE = "https://taxcore.invalid";

export const TEST_VERIFICATION_URL = `${TEST_SITE}/v/?vl=`;

export const TEST_ENVIRONMENT: Environment = {
  organizationName: "Solderless test authority",
  serverTimeZone: "UTC",
  street: "1 Test Street",
  city: "Test City",
  country: "RS",
  endpoints: {
    taxpayerAdminPortal: TEST_SITE,
    taxCoreApi: TEST_SITE,
    vsdc: TEST_SITE,
    root: TEST_SITE,
  },
  environmentName: "Test",
  logo: "",
  ntpServer: "time.taxcore.invalid",
  supportedLanguages: ["en-US", "sr-Cyrl-RS"],
};

export function configureForSandbox(storage: Storage): void {
  TAX_GROUPS.write(storage, [SANDBOX_TAX_GROUP]);
  VERIFICATION_URL.write(storage, TEST_VERIFICATION_URL);
  TIME_SERVER.write(storage, TEST_ENVIRONMENT.ntpServer);
  ENVIRONMENT.write(storage, TEST_ENVIRONMENT);
}

/** Old groups stay, for copies and refunds. One with a known id takes the place of that one. */
export function addTaxGroups(storage: Storage, groups: readonly TaxGroup[]): void {
  const all = [...TAX_GROUPS.read(storage) ?? [], ...groups];
  TAX_GROUPS.write(storage, [...new Map(all.map((group) => [group.groupId, group])).values()]);
}

/** Of the groups that have begun by `time`, the latest. */
export function taxGroupAt(storage: StorageReader, time: number): TaxGroup | undefined {
  return TAX_GROUPS.read(storage)
    ?.filter((group) => startOf(group) <= time)
    .sort((first, second) => startOf(first) - startOf(second) || first.groupId - second.groupId)
    .at(-1);
}

function startOf({ validFrom }: TaxGroup): number {
  return parseTime(validFrom) ?? Infinity;
}

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** Reads ISO 8601. A time with no offset is in `zone`, whatever the machine's own zone is. */
export function parseTime(text: string, zone = 0): number | undefined {
  const [, day, clock = "00:00", offset] = ISO_TIME.exec(text) ?? [];
  // `Date` would take 30 February for a day in March.
  if (day === undefined || new Date(`${day}T00:00Z`).toJSON()?.startsWith(day) !== true) {
    return undefined;
  }
  const time = Date.parse(`${day}T${clock}${offset?.toUpperCase() ?? "Z"}`);
  return Number.isNaN(time) ? undefined : time - (offset === undefined ? zone : 0);
}

function category(
  orderId: number,
  name: string,
  categoryType: number,
  rates: Readonly<Record<string, number>>,
): TaxCategory {
  const taxRates = Object.entries(rates).map(([label, rate]) => ({ rate, label }));
  return { name, categoryType, orderId, taxRates };
}
