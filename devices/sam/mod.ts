import type { Device, Factory, Facts } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SIGNALS,
  type CardProfile,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { privateKeyPem, publicKeyPem } from "../../firmware/crypto/pem.ts";
import { generateRsaKey, type RsaPublicKey } from "../../firmware/crypto/rsa.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { AvatarApplet } from "./applet.ts";
import { AUDIT_CHART } from "./audit.ts";
import { describeCounters, NEW_COUNTERS } from "./counters.ts";
import {
  AUDIT_TOKEN,
  IDENTITY,
  PIN,
  readCounters,
  TEST_AUTHORITY_KEY,
  writeCounters,
} from "./memory.ts";
import { OUTBOXES } from "./outbox.ts";
import { CERTIFICATE_ID_BYTES, INSTRUCTIONS, KEY_BYTES } from "./protocol.ts";
import { SESSION_CHART } from "./session.ts";
import { SETTINGS } from "./settings.ts";

const KEY_BITS = 8 * KEY_BYTES;

const PROFILE: CardProfile = {
  historicalBytes: encodeUtf8("Fiscal SAM"),
  selectedByDefault: false,
  createApplets: (hardware) => [
    new AvatarApplet(hardware, readSettings(SETTINGS, hardware.storage)),
  ],
};

export const device: Device<typeof SETTINGS> = {
  name: "sam",
  summary: "the Avatar fiscal smart card, which signs invoices and counts them for an audit",
  connectors: [cardConnector(INSTRUCTIONS)],
  settings: SETTINGS,
  charts: [
    ...CARD_CHARTS,
    SESSION_CHART,
    AUDIT_CHART,
    ...Object.values(OUTBOXES).map(({ chart }) => chart),
  ],
  signals: CARD_SIGNALS,

  manufacture(settings, factory) {
    const { storage, random } = factory;
    PIN.set(storage, encodeUtf8(settings.pin), settings["pin-tries"]);
    IDENTITY.write(storage, {
      certificateId: formatHex(settings["certificate-id"] ?? random.bytes(CERTIFICATE_ID_BYTES)),
      key: settings.key ?? generateRsaKey(random, KEY_BITS),
      authorityKey: settings["authority-key"] ?? createTestAuthority(factory),
    });
    writeCounters(storage, NEW_COUNTERS);
  },

  boot: (hardware) => new SmartCard(hardware, PROFILE, readSettings(SETTINGS, hardware.storage)),
  info,

  inspect: (storage, { secrets }) => ({
    ...info(storage),
    authorityPublicKey: publicKeyPem(IDENTITY.require(storage).authorityKey),
    pinTriesLeft: PIN.triesLeft(storage),
    auditPending: AUDIT_TOKEN.read(storage) !== undefined,
    counters: describeCounters(readCounters(storage)),
    settings: readSettings(SETTINGS, storage),
    ...secrets ? { secrets: secretsOf(storage) } : {},
  }),
};

function createTestAuthority({ storage, random }: Factory): RsaPublicKey {
  const key = generateRsaKey(random, KEY_BITS);
  TEST_AUTHORITY_KEY.write(storage, key);
  return { kty: key.kty, n: key.n, e: key.e };
}

function info(storage: StorageReader): Facts {
  const { certificateId, key } = IDENTITY.require(storage);
  return { certificateId, publicKey: publicKeyPem(key) };
}

function secretsOf(storage: StorageReader): Facts {
  const authorityKey = TEST_AUTHORITY_KEY.read(storage);
  return {
    pin: decodeUtf8(PIN.reveal(storage)),
    key: privateKeyPem(IDENTITY.require(storage).key),
    ...authorityKey && { authorityKey: privateKeyPem(authorityKey) },
  };
}
