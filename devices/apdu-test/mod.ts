import type { Device } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SETTINGS,
  CARD_SIGNALS,
  type CardProfile,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { formatHex, hex } from "../../firmware/codec/hex.ts";
import { readSettings } from "../../firmware/settings.ts";
import { AID, INSTRUCTIONS, TestApplet } from "./applet.ts";

const PROFILE: CardProfile = {
  historicalBytes: hex("80 31 81 54 48 53 4D 31 73 80 21 40 81 07"),
  selectedByDefault: true,
  createApplets: (_hardware, transport) => [new TestApplet(transport)],
};

export const device: Device<typeof CARD_SETTINGS> = {
  name: "apdu-test",
  summary: "a card that tests a reader or its software with every kind of APDU",
  connectors: [cardConnector(INSTRUCTIONS)],
  settings: CARD_SETTINGS,
  charts: CARD_CHARTS,
  signals: CARD_SIGNALS,
  manufacture() {},
  boot: (hardware) =>
    new SmartCard(hardware, PROFILE, readSettings(CARD_SETTINGS, hardware.storage)),
  info: () => ({ aid: formatHex(AID) }),
  inspect: (storage) => ({ aid: AID, settings: readSettings(CARD_SETTINGS, storage) }),
};
