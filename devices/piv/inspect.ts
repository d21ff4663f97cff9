import type { Facts } from "../../bus/device.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { findTlv } from "../../firmware/codec/tlv.ts";
import { formatPem, privateKeyPem, publicKeyPem } from "../../firmware/crypto/pem.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { typeOf } from "./algorithms.ts";
import { PADDING } from "./cardholder.ts";
import { CREDENTIALS, IDENTITY, keyCell, MANAGEMENT_KEY, MESSAGING_KEY } from "./memory.ts";
import { CERTIFICATE_TAGS, Element, ObjectTag, READ_RULES, readObject } from "./objects.ts";
import { Reference } from "./protocol.ts";
import { SETTINGS } from "./settings.ts";

export function info(storage: StorageReader): Facts {
  const { serial, guid, authority } = IDENTITY.require(storage);
  return {
    serial: String(serial),
    guid: guid.toUpperCase(),
    authority: formatPem("CERTIFICATE", Uint8Array.fromBase64(authority)),
  };
}

export function inspect(storage: StorageReader, { secrets }: { readonly secrets: boolean }): Facts {
  return {
    ...info(storage),
    settings: readSettings(SETTINGS, storage),
    managementAlgorithm: MANAGEMENT_KEY.require(storage).cipher,
    secureMessaging: MESSAGING_KEY.read(storage)?.suite ?? "off",
    triesLeft: triesLeft(storage),
    keys: Object.fromEntries(keys(storage, secrets)),
    objectBytes: Object.fromEntries(objectSizes(storage)),
    ...secrets && { secrets: codes(storage) },
  };
}

function triesLeft(storage: StorageReader): Facts {
  return Object.fromEntries(
    Object.entries(Reference)
      .filter(([, reference]) => CREDENTIALS[reference]?.exists(storage))
      .map(([name, reference]) => [name, CREDENTIALS[reference].triesLeft(storage)]),
  );
}

function* keys(storage: StorageReader, secrets: boolean): Iterable<[string, Facts]> {
  for (const [slot, tag] of CERTIFICATE_TAGS) {
    const key = keyCell(slot).read(storage);
    if (key === undefined) continue;
    const container = readObject(storage, tag);
    const compressed = findTlv(container, Element.certificateInfo)?.[0];
    const certificate = compressed ? undefined : findTlv(container, Element.certificate);
    yield [formatHexNumber(slot), {
      algorithm: typeOf(key),
      publicKey: publicKeyPem(key),
      ...certificate && { certificate: formatPem("CERTIFICATE", certificate) },
      ...secrets && { privateKey: privateKeyPem(key) },
    }];
  }
}

function* objectSizes(storage: StorageReader): Iterable<[string, number]> {
  for (const tag of READ_RULES.keys()) {
    const contents = readObject(storage, tag);
    if (contents !== undefined) yield [formatHexNumber(tag), contents.length];
  }
}

function codes(storage: StorageReader): Facts {
  const reveal = (reference: number): string =>
    decodeLatin1(CREDENTIALS[reference].reveal(storage).filter((byte) => byte !== PADDING));
  const pairingCode = findTlv(readObject(storage, ObjectTag.pairingCode), Element.pairingCode);
  return {
    pin: reveal(Reference.pin),
    globalPin: reveal(Reference.globalPin),
    puk: reveal(Reference.puk),
    managementKey: MANAGEMENT_KEY.require(storage).key.toUpperCase(),
    ...pairingCode && { pairingCode: decodeLatin1(pairingCode) },
  };
}
