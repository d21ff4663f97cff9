import type { Device } from "../../bus/device.ts";
import { generateEcKey } from "../../firmware/crypto/elliptic.ts";
import { CLOUD_CONNECTOR, UPLINK_CHART } from "./cloud/mod.ts";
import { COUNTERS, countersAt } from "./counters.ts";
import { FdmFirmware } from "./firmware.ts";
import { MODULE_CHART } from "./health.ts";
import { IDENTITY } from "./identity.ts";
import { info, inspect } from "./inspect.ts";
import { LEDS } from "./module.ts";
import { changeParameters } from "./parameters.ts";
import { SETTINGS } from "./settings.ts";
import { TILL_CONNECTOR } from "./till-api.ts";

export const device: Device<typeof SETTINGS> = {
  name: "fdm",
  summary: "Belgium's Fiscal Data Module, which signs a till's events through GraphQL",
  connectors: [TILL_CONNECTOR, CLOUD_CONNECTOR],
  settings: SETTINGS,
  charts: [MODULE_CHART, UPLINK_CHART],
  leds: LEDS,
  manufacture(settings, { storage, random }) {
    IDENTITY.write(storage, { fdmId: settings["fdm-id"], key: generateEcKey(random, "P-256") });
    COUNTERS.write(storage, countersAt(settings.counters));
    changeParameters(storage, {
      initialized: settings.initialized,
      maxBuffer: settings["max-buffer"],
      posIdList: settings["pos-ids"],
      vatNo: settings["vat-no"],
      estNo: settings["est-no"],
    });
  },
  boot: (hardware) => new FdmFirmware(hardware),
  info,
  inspect,
};
