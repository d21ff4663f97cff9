import { secp256k1 } from "@noble/curves/secp256k1.js";
import type { Device, Factory, Facts } from "../../bus/device.ts";
import { cardConnector } from "../../bus/iso7816/connector.ts";
import {
  CARD_CHARTS,
  CARD_SIGNALS,
  type CardProfile,
  SmartCard,
} from "../../bus/iso7816/smart-card.ts";
import { sum } from "../../firmware/codec/decimal.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { addressOf } from "../../firmware/coins/bitcoin-address.ts";
import { UsageError } from "../../firmware/errors.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { KachingApplet } from "./applet.ts";
import {
  BITCOIN_SV,
  describeOutpoint,
  generateKey,
  outpointOf,
  unsignedInput,
} from "./bitcoin-sv.ts";
import { COINS, KEY, PIN, readEntries, SPENT_WITHOUT_PIN } from "./memory.ts";
import { PAYMENT_CHART } from "./payment.ts";
import { HASH_BYTES, INSTRUCTIONS, MAX_MONEY } from "./protocol.ts";
import { SETTINGS } from "./settings.ts";
import { MAX_COINS, ownScript, settle, totalOf } from "./wallet.ts";

const PROFILE: CardProfile = {
  historicalBytes: encodeUtf8("KaChing"),
  selectedByDefault: false,
  createApplets: (hardware) => [
    new KachingApplet(hardware, readSettings(SETTINGS, hardware.storage)),
  ],
};

export const device: Device<typeof SETTINGS> = {
  name: "kaching",
  summary: "the KaChing payment card, for Bitcoin SV only",
  connectors: [cardConnector(INSTRUCTIONS)],
  settings: SETTINGS,
  charts: [...CARD_CHARTS, PAYMENT_CHART],
  signals: CARD_SIGNALS,

  manufacture(settings, factory) {
    const { storage, random } = factory;
    const secret = settings.key ?? generateKey(random);
    const publicKey = secp256k1.getPublicKey(secret);
    KEY.write(storage, { secret: secret.toHex(), publicKey: publicKey.toHex() });
    PIN.set(storage, settings.pin, settings["pin-tries"]);
    SPENT_WITHOUT_PIN.write(storage, 0);
    COINS.write(storage, []);
    if (settings.coins.length > 0) fund(factory, settings.coins);
  },

  boot: (hardware) => new SmartCard(hardware, PROFILE, readSettings(SETTINGS, hardware.storage)),
  info,

  inspect: (storage, { secrets }) => ({
    ...info(storage),
    balance: totalOf(COINS.require(storage)),
    coins: COINS.require(storage).map(({ outpoint, amount }) => (
      { outpoint: describeOutpoint(Uint8Array.fromHex(outpoint)), amount }
    )),
    pinTriesLeft: PIN.triesLeft(storage),
    spentWithoutPin: SPENT_WITHOUT_PIN.require(storage),
    settings: readSettings(SETTINGS, storage),
    journal: readEntries(storage).map(({ metaKey, ...entry }) => (
      secrets && metaKey ? { ...entry, metaKey } : entry
    )),
    ...secrets ? { secrets: secretsOf(storage) } : {},
  }),
};

/** The coins come from a transaction that spends a made-up output, so no chain has them. */
function fund({ storage, random }: Factory, amounts: readonly number[]): void {
  if (amounts.length > MAX_COINS || sum(amounts) > MAX_MONEY) {
    throw new UsageError(`setting coins is over ${MAX_COINS} coins or ${MAX_MONEY} satoshis`);
  }
  const script = ownScript(storage);
  settle(storage, {
    version: 1,
    inputs: [unsignedInput(outpointOf(random.bytes(HASH_BYTES), 0))],
    outputs: amounts.map((amount) => ({ amount: BigInt(amount), script })),
    lockTime: 0,
  });
}

function info(storage: StorageReader): Facts {
  const script = ownScript(storage);
  return { address: addressOf(script, BITCOIN_SV.test), script: script.toHex() };
}

function secretsOf(storage: StorageReader): Facts {
  return { pin: decodeUtf8(PIN.reveal(storage)), key: KEY.require(storage).secret };
}
