import type { Device } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SIGNALS,
  type CardProfile,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { readSettings } from "../../firmware/settings.ts";
import { ADMINISTRATOR_CHART } from "./administrator.ts";
import { PivApplet } from "./applet.ts";
import { CARDHOLDER_CHART } from "./cardholder.ts";
import { CHANNEL_CHART } from "./channel.ts";
import { manufacture } from "./factory.ts";
import { info, inspect } from "./inspect.ts";
import { INSTRUCTIONS } from "./protocol.ts";
import { SETTINGS } from "./settings.ts";

const PROFILE: CardProfile = {
  // Compact TLV that names the application which is selected after a reset.
  historicalBytes: hex("80 F9 A0 00 00 03 08 00 00 10 00"),
  selectedByDefault: true,
  createApplets: (hardware, transport) => [new PivApplet(hardware, transport)],
};

export const device: Device<typeof SETTINGS> = {
  name: "piv",
  summary: "a PIV identity card (NIST SP 800-73-4) with keys and certificates",
  connectors: [cardConnector(INSTRUCTIONS)],
  settings: SETTINGS,
  charts: [...CARD_CHARTS, CARDHOLDER_CHART, ADMINISTRATOR_CHART, CHANNEL_CHART],
  signals: CARD_SIGNALS,
  manufacture,
  boot: (hardware) => new SmartCard(hardware, PROFILE, readSettings(SETTINGS, hardware.storage)),
  info,
  inspect,
};
