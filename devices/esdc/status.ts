/** What GET /status tells a till. */

import type { Hardware } from "../../firmware/hardware.ts";
import { readLedger } from "./authority/packages.ts";
import { Code } from "./codes.ts";
import { TAX_GROUPS, type TaxGroup, taxGroupAt } from "./configuration.ts";
import type { Element } from "./element.ts";
import { lastIssued } from "./history.ts";
import type { Issuer } from "./issuer.ts";
import { LANGUAGE_TAGS } from "./languages.ts";
import type { StoredSettings } from "./settings.ts";
import { localTime } from "./time.ts";

/** Of the card's amount limit, and of the memory for audit packages. */
const AUDIT_PERCENT = 75n;
const STORAGE_PERCENT = 90;

const PRODUCT = {
  protocolVersion: "3.0.0",
  hardwareVersion: "1.0.0",
  softwareVersion: "1.0.0",
  make: "Solderless",
  model: "esdc",
};

/** The parts of a powered E-SDC that a till's requests reach. */
export interface Esdc {
  readonly hardware: Hardware;
  readonly settings: StoredSettings;
  readonly element: Element;
  readonly issuer: Issuer;
  readonly authority: {
    readonly online: boolean;
    cardChanged(): void;
    packageStored(): void;
  };
}

export interface TaxRates {
  readonly currentTaxRates: TaxGroup | null;
  readonly allTaxRates: readonly TaxGroup[];
}

export function describeStatus(esdc: Esdc): object {
  const { hardware: { storage, clock }, settings, element } = esdc;
  const { identity } = element;
  const conditions = conditionsOf(esdc);
  return {
    isPinRequired: !element.unlocked,
    auditRequired: conditions.includes(Code.auditNeeded),
    sdcDateTime: localTime(clock.now, settings["utc-offset"]),
    lastInvoiceNumber: lastIssued(storage)?.result.invoiceNumber ?? "",
    secureElementVersion: identity?.version ?? "",
    deviceSerialNumber: settings.mrc,
    ...PRODUCT,
    mssc: [],
    gsc: [
      ...conditions.length > 0 ? conditions : [Code.fine],
      esdc.authority.online ? Code.online : Code.offline,
    ],
    supportedLanguages: LANGUAGE_TAGS,
    uid: identity?.uid ?? "",
    taxCoreApi: settings["taxcore-url"] || (identity?.taxCoreApi ?? ""),
    ...taxRates(esdc.hardware),
  };
}

export function taxRates({ storage, clock }: Hardware): TaxRates {
  return {
    currentTaxRates: taxGroupAt(storage, clock.now) ?? null,
    allTaxRates: TAX_GROUPS.read(storage) ?? [],
  };
}

function conditionsOf({ hardware, settings, element, issuer }: Esdc): Code[] {
  const codes = [element.obstacle, issuer.unconfigured].flatMap((refusal) => refusal?.code ?? []);
  const amounts = element.amountStatus();
  if (amounts && 100n * amounts.sum >= AUDIT_PERCENT * amounts.limit) codes.push(Code.auditNeeded);
  if (amounts && amounts.sum >= amounts.limit) codes.push(Code.elementLocked);
  const { held } = readLedger(hardware.storage);
  if (100 * held >= STORAGE_PERCENT * settings.capacity) codes.push(Code.storageNearlyFull);
  return codes;
}
