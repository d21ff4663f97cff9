import type { Factory } from "../../bus/device.ts";
import { encodeLatin1 } from "../../firmware/codec/text.ts";
import { exponentOf, generateRsaKey, type RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { ValuesOf } from "../../firmware/fields.ts";
import type { Random } from "../../firmware/random.ts";
import { certify, type Purpose, type Taxpayer } from "./certificate.ts";
import { EXPONENT_BYTES, UID_BYTES } from "./encoding.ts";
import { newLedger } from "./ledger.ts";
import {
  AUTHENTICATION,
  AUTHORITY_KEY,
  type Credential,
  LEDGER,
  PIN,
  PKI_PIN,
  SIGNING,
  TAXPAYER,
} from "./memory.ts";
import { KEY_BYTES, PIN_TRIES } from "./protocol.ts";
import type { SETTINGS } from "./settings.ts";
import { testCertificateAuthority, testTaxCoreKey } from "./test-authority.ts";

type Values = ValuesOf<typeof SETTINGS>;

const UID_ALPHABET = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789";

/** What the authority does to a card before the taxpayer gets it. */
export function personalise(settings: Values, factory: Factory): void {
  const { storage, random } = factory;
  const { kty, n, e } = settings["authority-key"] ?? testTaxCoreKey();
  if (exponentOf({ kty, n, e }).length !== EXPONENT_BYTES) {
    throw new UsageError("setting authority-key must have a three-byte exponent, such as 65537");
  }
  AUTHORITY_KEY.write(storage, { kty, n, e });

  const taxpayer = taxpayerOf(settings, random);
  TAXPAYER.write(storage, taxpayer);
  SIGNING.write(storage, issue(taxpayer, "signing", settings.key, factory));
  AUTHENTICATION.write(storage, issue(taxpayer, "authentication", settings["pki-key"], factory));
  for (const pin of [PIN, PKI_PIN]) pin.set(storage, encodeLatin1(settings.pin), PIN_TRIES);
  LEDGER.write(
    storage,
    newLedger(settings["tax-categories"], settings["amount-limit"], settings["total-counter"]),
  );
}

function taxpayerOf(settings: Values, random: Random): Taxpayer {
  const drawLetter = (): string => UID_ALPHABET[random.below(UID_ALPHABET.length)];
  return {
    uid: settings.uid ?? Array.from({ length: UID_BYTES }, drawLetter).join(""),
    tin: settings.tin,
    businessName: settings["business-name"],
    locationName: settings["location-name"],
    address: settings.address,
    district: settings.district,
    apiUrl: settings["api-url"],
  };
}

function issue(
  taxpayer: Taxpayer,
  purpose: Purpose,
  given: RsaPrivateKey | undefined,
  factory: Factory,
): Credential {
  const key = given ?? generateRsaKey(factory.random, 8 * KEY_BYTES);
  const certificate = certify(testCertificateAuthority(), { ...taxpayer, key }, purpose, factory);
  return { key, certificate: certificate.toBase64() };
}
