import type { Device } from "../../bus/device.ts";
import { CONNECTORS } from "./connectors.ts";
import { Controller, LEDS } from "./controller.ts";
import { createIdentity, IDENTITY } from "./identity.ts";
import { info, inspect } from "./inspect.ts";
import { LOCAL_AUDIT_CHART } from "./local-audit.ts";
import { RECEIVER_CHART } from "./receiver.ts";
import { REMOTE_AUDIT_CHART } from "./remote-audit.ts";
import { LINK_CHART } from "./serial-link.ts";
import { SETTINGS } from "./settings.ts";

export const device: Device<typeof SETTINGS> = {
  name: "sdc",
  summary: "Rwanda's Sales Data Controller, which signs a till's receipts on a serial port",
  connectors: CONNECTORS,
  settings: SETTINGS,
  charts: [RECEIVER_CHART, LINK_CHART, LOCAL_AUDIT_CHART, REMOTE_AUDIT_CHART],
  leds: LEDS,
  buttons: { audit: "writes a local audit to the SD card" },
  signals: { sms: "a text message with a task for a remote audit" },
  manufacture(settings, factory) {
    IDENTITY.write(factory.storage, createIdentity(settings, factory));
  },
  boot: (hardware) => new Controller(hardware),
  info,
  inspect,
};
