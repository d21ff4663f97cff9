import { secp256k1 } from "@noble/curves/secp256k1.js";
import type { Factory } from "../../bus/device.ts";
import { hash160 } from "../../firmware/coins/bitcoin-address.ts";
import { doubleSha256 } from "../../firmware/coins/bitcoin-transaction.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { ValuesOf } from "../../firmware/fields.ts";
import type { Random } from "../../firmware/random.ts";
import { HASH160_BYTES, NETWORK } from "./address.ts";
import { HASH_BYTES } from "./blocks.ts";
import { UNLOCK_CALLS } from "./lock.ts";
import {
  AVERAGE_WORK,
  CODES,
  DEBUG,
  HABITS,
  IDENTITY,
  type Identity,
  LOCK,
  SOURCES,
  SPENT,
} from "./memory.ts";
import { MAX_SOURCES } from "./protocol.ts";
import type { SETTINGS } from "./settings.ts";
import { addSources, verifySources } from "./sources.ts";
import { mintTestCoins } from "./test-coins.ts";

type FactorySettings = ValuesOf<typeof SETTINGS>;

export function manufacture(settings: FactorySettings, { storage, random }: Factory): void {
  const { pin, puk, coins } = settings;
  if (coins.length > MAX_SOURCES) {
    throw new UsageError(`setting coins lists ${coins.length}; the card holds ${MAX_SOURCES}`);
  }
  const identity = createIdentity(settings, random);
  IDENTITY.write(storage, identity);
  CODES.write(storage, { pin, puk });
  LOCK.write(storage, { callsLeft: UNLOCK_CALLS, misses: 0 });
  HABITS.write(storage, {
    payments: 0,
    typicalPurchase: settings["typical-purchase"],
    spentSincePin: 0,
    receivers: [],
    feesOwed: 0,
  });
  AVERAGE_WORK.write(storage, 1);
  DEBUG.write(storage, "no errors");
  SOURCES.write(storage, []);
  SPENT.write(storage, []);
  if (coins.length === 0) return;
  const funding = mintTestCoins(identity.address, coins, random.bytes(HASH_BYTES));
  addSources(storage, funding);
  verifySources(storage, doubleSha256(funding).toHex());
}

function createIdentity(settings: FactorySettings, random: Random): Identity {
  const { utils, lengths, getPublicKey } = secp256k1;
  const secret = settings.key ?? utils.randomSecretKey(random.bytes(lengths.seed!));
  const publicKey = getPublicKey(secret, false);
  return {
    secret: secret.toHex(),
    publicKey: publicKey.toHex(),
    address: { type: NETWORK.keyHash, hash: hash160(publicKey).toHex() },
    issuer: { type: NETWORK.keyHash, hash: random.bytes(HASH160_BYTES).toHex() },
    checkKey: settings["check-key"],
  };
}
