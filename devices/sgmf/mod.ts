import type { Device } from "../../bus/device.ts";
import type { ValuesOf } from "../../firmware/fields.ts";
import type { Storage } from "../../firmware/storage.ts";
import { SgmfFirmware } from "./firmware.ts";
import { info, inspect } from "./inspect.ts";
import { LEDS, LIFECYCLE_CHART } from "./lifecycle.ts";
import { IDENTITY, INITIALISATION_SERIAL, STAGE } from "./memory.ts";
import { PROFILE, profileOf } from "./profile.ts";
import { decodeSecret } from "./protocol/secret.ts";
import { factoryRange, TEST_INFORMATION, TEST_SECRET } from "./protocol/test-terminal.ts";
import { acceptRange, HELD } from "./ranges.ts";
import { SETTINGS } from "./settings.ts";
import { TILL_CONNECTOR } from "./till-api.ts";
import { drawSerial } from "./uplink/exchange.ts";
import { SERVER_CONNECTOR, UPLINK_CHART } from "./uplink/uplink.ts";

export const device: Device<typeof SETTINGS> = {
  name: "sgmf",
  summary: "Mozambique's fiscal machine, which numbers a till's invoices and reports to the SGMF",
  connectors: [TILL_CONNECTOR, SERVER_CONNECTOR],
  settings: SETTINGS,
  charts: [LIFECYCLE_CHART, UPLINK_CHART],
  leds: LEDS,
  manufacture(settings, { storage, random }) {
    HELD.write(storage, []);
    if (settings.license === undefined) return makeTestTerminal(storage, settings);
    STAGE.write(storage, "blank");
    INITIALISATION_SERIAL.write(storage, drawSerial(random));
  },
  boot: (hardware) => new SgmfFirmware(hardware),
  info,
  inspect,
};

function makeTestTerminal(storage: Storage, settings: ValuesOf<typeof SETTINGS>): void {
  const terminalId = settings["terminal-id"];
  STAGE.write(storage, settings.locked ? "locked" : "operational");
  IDENTITY.write(storage, { terminalId, secret: TEST_SECRET, key: decodeSecret(TEST_SECRET)! });
  PROFILE.write(storage, {
    ...profileOf(TEST_INFORMATION),
    limits: {
      offlineInvoices: settings["offline-num"],
      singleAmount: settings["single-amount"],
      monthlyInvoices: settings["monthly-invoice-quantity"],
      monthlyCreditNotes: settings["monthly-credit-note-num"],
      monthlyCreditAmount: settings["monthly-credit-note-amount"],
    },
  });
  acceptRange(storage, factoryRange(terminalId));
}
