import type { Device, Facts } from "../../bus/device.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { createIdentity, IDENTITY } from "../sdc/identity.ts";
import * as sdc from "../sdc/inspect.ts";
import { BRANCH } from "./books.ts";
import { LEDS, TILL_CONNECTOR, VsdcFirmware } from "./firmware.ts";
import { countWaiting } from "./outbox.ts";
import { SETTINGS } from "./settings.ts";
import { AUTHORITY_CONNECTOR, UPLINK_CHART } from "./uplink.ts";

export const device: Device<typeof SETTINGS> = {
  name: "vsdc",
  summary: "Rwanda's Virtual Sales Data Controller, which signs a till's receipts over HTTP",
  connectors: [TILL_CONNECTOR, AUTHORITY_CONNECTOR],
  settings: SETTINGS,
  charts: [UPLINK_CHART],
  leds: LEDS,
  buttons: { sync: "exchanges records with the authority now" },
  manufacture(settings, factory) {
    IDENTITY.write(factory.storage, createIdentity(settings, factory));
    BRANCH.write(factory.storage, settings.branch);
  },
  boot: (hardware) => new VsdcFirmware(hardware),
  info,
  inspect(storage, options) {
    const { lastLocalAudit: _, ...facts } = sdc.inspect(storage, options);
    return { ...info(storage), waiting: countWaiting(storage), ...facts };
  },
};

function info(storage: StorageReader): Facts {
  return { ...sdc.info(storage), branch: BRANCH.require(storage) };
}
