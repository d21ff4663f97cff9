import type { Device } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SIGNALS,
  type CardProfile,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { readSettings } from "../../firmware/settings.ts";
import { SecureElementApplet } from "./applet.ts";
import { AUDIT_CHART } from "./audit.ts";
import { FISCALIZATION_CHART } from "./fiscalization.ts";
import { info, inspect } from "./inspect.ts";
import { personalise } from "./personalise.ts";
import { PKI_CHART, PkiApplet } from "./pki/applet.ts";
import { PKI_INSTRUCTIONS } from "./pki/protocol.ts";
import { Instruction, INSTRUCTIONS } from "./protocol.ts";
import { SESSION_CHART } from "./session.ts";
import { SETTINGS } from "./settings.ts";

const PROFILE: CardProfile = {
  historicalBytes: encodeUtf8("TaxCore SE"),
  selectedByDefault: false,
  createApplets: (hardware) => [
    new SecureElementApplet(hardware, readSettings(SETTINGS, hardware.storage).version),
    new PkiApplet(hardware),
  ],
};

/** A trace names a command by its INS alone, and the applets have one in common. */
const TRACED_INSTRUCTIONS = {
  ...INSTRUCTIONS,
  ...PKI_INSTRUCTIONS,
  [Instruction.endAudit]: "End Audit or VERIFY",
};

export const device: Device<typeof SETTINGS> = {
  name: "taxcore-se",
  summary: "TaxCore's secure element, a smart card that signs invoices up to an amount limit",
  connectors: [cardConnector(TRACED_INSTRUCTIONS)],
  settings: SETTINGS,
  charts: [...CARD_CHARTS, SESSION_CHART, FISCALIZATION_CHART, AUDIT_CHART, PKI_CHART],
  signals: CARD_SIGNALS,
  manufacture: personalise,
  boot: (hardware) => new SmartCard(hardware, PROFILE, readSettings(SETTINGS, hardware.storage)),
  info,
  inspect,
};
