import type { Device, Facts } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SIGNALS,
  type CardProfile,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { formatPem } from "../../firmware/crypto/pem.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { formatAddress } from "./address.ts";
import { toSatoshis } from "./amount.ts";
import { BobcApplet } from "./applet.ts";
import { manufacture } from "./factory.ts";
import { maxAmount } from "./habits.ts";
import { LOCK_CHART } from "./lock.ts";
import { CHARGE, CODES, HABITS, IDENTITY, LOCK, SOURCES, SPENT } from "./memory.ts";
import { PROOF_CHART } from "./proof.ts";
import { INSTRUCTIONS } from "./protocol.ts";
import { PURSE_CHART } from "./purse.ts";
import { SETTINGS } from "./settings.ts";
import { balanceOf, withTransactionId } from "./sources.ts";
import { UPLOAD_CHART } from "./upload.ts";

/** The DER that comes before an uncompressed secp256k1 point in a SubjectPublicKeyInfo. */
const KEY_INFO_PREFIX = "3056301006072a8648ce3d020106052b8104000a034200";

const PROFILE: CardProfile = {
  historicalBytes: encodeUtf8("BOBC 0.0"),
  selectedByDefault: true,
  createApplets: (hardware) => [new BobcApplet(hardware, readSettings(SETTINGS, hardware.storage))],
};

export const device: Device<typeof SETTINGS> = {
  name: "bobc",
  summary:
    "the BlochsTech Open Bitcoin Card, which signs payments for a terminal it does not trust",
  connectors: [cardConnector(INSTRUCTIONS)],
  settings: SETTINGS,
  charts: [...CARD_CHARTS, PURSE_CHART, LOCK_CHART, UPLOAD_CHART, PROOF_CHART],
  signals: CARD_SIGNALS,
  manufacture,
  boot: (hardware) => new SmartCard(hardware, PROFILE, readSettings(SETTINGS, hardware.storage)),
  info,

  inspect: (storage, { secrets }) => ({
    ...info(storage),
    issuerAddress: formatAddress(IDENTITY.require(storage).issuer),
    balance: balanceOf(SOURCES.require(storage)),
    maxAmount: toSatoshis(maxAmount(HABITS.require(storage))),
    sources: SOURCES.require(storage).map(withTransactionId),
    spent: SPENT.require(storage).map(withTransactionId),
    charge: CHARGE.read(storage) ?? null,
    lock: LOCK.require(storage),
    habits: HABITS.require(storage),
    settings: readSettings(SETTINGS, storage),
    ...secrets ? { secrets: secretsOf(storage) } : {},
  }),
};

function info(storage: StorageReader): Facts {
  const { address, publicKey } = IDENTITY.require(storage);
  const keyInfo = Uint8Array.fromHex(KEY_INFO_PREFIX + publicKey);
  return { address: formatAddress(address), publicKey: formatPem("PUBLIC KEY", keyInfo) };
}

function secretsOf(storage: StorageReader): Facts {
  const { secret, checkKey } = IDENTITY.require(storage);
  return { ...CODES.require(storage), checkKey, key: secret };
}
