import { type Device, type Facts, manufacture } from "../../bus/device.ts";
import { READER_PROTOCOL_CHART } from "../../bus/iso7816/reader-protocol.ts";
import { READER_RECEIVER_CHART } from "../../bus/iso7816/receiver.ts";
import { SLOT_CHART } from "../../bus/iso7816/slot.ts";
import { Partition } from "../../firmware/partition.ts";
import { storedTexts } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { device as CARD } from "../taxcore-se/mod.ts";
import {
  AUTHORITY_CHARTS,
  AUTHORITY_CONNECTORS,
  countUnsent,
  readLedger,
} from "./authority/mod.ts";
import { CARD_PREFIX, cardMemory } from "./card.ts";
import {
  configureForSandbox,
  ENVIRONMENT,
  TAX_GROUPS,
  TIME_SERVER,
  VERIFICATION_URL,
} from "./configuration.ts";
import { CARD_PULLED, ELEMENT_CHART } from "./element.ts";
import { BUTTONS, EsdcFirmware, LEDS } from "./firmware.ts";
import { keptInvoices } from "./history.ts";
import { cardTexts, SETTINGS } from "./settings.ts";
import { TILL_CONNECTOR } from "./till-api.ts";

const READER_CHARTS = [READER_PROTOCOL_CHART, SLOT_CHART, READER_RECEIVER_CHART];

export const device: Device<typeof SETTINGS> = {
  name: "esdc",
  summary: "a TaxCore E-SDC with its card, which signs a till's invoices through HTTP",
  connectors: [TILL_CONNECTOR, ...AUTHORITY_CONNECTORS],
  settings: SETTINGS,
  charts: [ELEMENT_CHART, ...AUTHORITY_CHARTS, ...READER_CHARTS, ...CARD.charts],
  leds: LEDS,
  buttons: BUTTONS,

  manufacture(settings, { storage, random, now }) {
    new Partition(storage, CARD_PREFIX).apply(manufacture(CARD, cardTexts(settings), random, now));
    if (settings.configured) configureForSandbox(storage);
  },

  boot: (hardware) => new EsdcFirmware(hardware),
  info: (storage) => CARD.info(cardMemory(storage)),

  inspect: (storage, options) => ({
    card: { inserted: !CARD_PULLED.read(storage), ...CARD.inspect(cardMemory(storage), options) },
    settings: storedTexts(storage),
    taxGroups: TAX_GROUPS.read(storage) ?? [],
    verificationUrl: VERIFICATION_URL.read(storage),
    timeServer: TIME_SERVER.read(storage),
    environment: ENVIRONMENT.read(storage),
    packages: describePackages(storage),
    invoices: { [Symbol.iterator]: () => keptInvoices(storage) },
  }),
};

function describePackages(storage: StorageReader): Facts {
  const { held, refused } = readLedger(storage);
  return { held, unsent: countUnsent(storage), refused };
}
