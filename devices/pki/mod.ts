import type { Device, Factory } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SETTINGS,
  CARD_SIGNALS,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import { BOOLEAN, oneOf, type ValuesOf } from "../../firmware/fields.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { readSettings, type Settings } from "../../firmware/settings.ts";
import { PkiApplet } from "./applet.ts";
import { LAYOUT } from "./directories.ts";
import { PERSONAL_FIELDS } from "./fields.ts";
import { info, inspect } from "./inspect.ts";
import { issueContents } from "./issuer.ts";
import { LIFE_CYCLE_CHART } from "./life-cycle.ts";
import { HISTORICAL_BYTES, PIN, PUC, STAGE, STRUCTURE, updateSlot, writeFile } from "./memory.ts";
import { INSTRUCTIONS, TRIES } from "./protocol.ts";
import { SESSION_CHART } from "./session.ts";

const FACTORY_HISTORICAL_BYTES = encodeLatin1("Solderless PKI");

const SETTINGS = {
  personalised: {
    summary: "false gives a blank card, with no keys, files or codes",
    format: BOOLEAN,
    default: "true",
    factory: true,
  },
  ...PERSONAL_FIELDS,
  "digest-info": {
    summary: "any also signs the usual DigestInfo, whose NULL parameter the applet refuses",
    format: oneOf("short", "any"),
    default: "short",
  },
  ...CARD_SETTINGS,
} as const satisfies Settings;

export const device: Device<typeof SETTINGS> = {
  name: "pki",
  summary: "a PKI card with ISO 7816-15 files and RSA keys to sign, decipher and authenticate",
  connectors: [cardConnector(INSTRUCTIONS)],
  settings: SETTINGS,
  charts: [...CARD_CHARTS, LIFE_CYCLE_CHART, SESSION_CHART],
  signals: CARD_SIGNALS,
  manufacture,
  boot,
  info,
  inspect,
};

function manufacture(settings: ValuesOf<typeof SETTINGS>, factory: Factory): void {
  const { storage } = factory;
  HISTORICAL_BYTES.write(storage, FACTORY_HISTORICAL_BYTES.toHex());
  STAGE.write(storage, settings.personalised ? "personalised" : "initial");
  if (!settings.personalised) return;
  const { keys, files } = issueContents(settings, factory);
  STRUCTURE.write(storage, LAYOUT);
  for (const { role, id, key } of keys) updateSlot(storage, role, { id: id.toHex(), key });
  for (const [id, contents] of files) writeFile(storage, id, { needsPin: false, contents });
  PUC.set(storage, encodeLatin1(settings.puc), TRIES);
  PIN.set(storage, encodeLatin1(settings.pin), TRIES);
}

function boot(hardware: Hardware): Firmware {
  const settings = readSettings(SETTINGS, hardware.storage);
  const digestForms = settings["digest-info"];
  return new SmartCard(hardware, {
    historicalBytes: Uint8Array.fromHex(HISTORICAL_BYTES.require(hardware.storage)),
    selectedByDefault: true,
    createApplets: (_, transport) => [new PkiApplet(hardware, transport, digestForms)],
  }, settings);
}
