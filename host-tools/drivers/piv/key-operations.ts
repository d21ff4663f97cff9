import { X509Certificate } from "node:crypto";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import {
  CERTIFICATE,
  PRIVATE_KEY,
  PUBLIC_KEY,
  publicKeyInfo,
  publicKeyPem,
} from "../../../firmware/crypto/pem.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { hexBytes, oneOf, TEXT, type ValuesOf } from "../../../firmware/fields.ts";
import { defineOperation, type Operations, type Port } from "../driver.ts";
import { readCertificate, writeCertificate } from "./certificates.ts";
import { administer, ADMINISTRATOR, CARDHOLDER, CHANNEL, connect, logIn } from "./connect.ts";
import { algorithmOf, CardKey, HASHES, requireAlgorithm } from "./keys.ts";
import { KEY_ALGORITHMS, type KeyAlgorithm, namesOf, SLOT } from "./names.ts";

const MAX_MESSAGE_BYTES = 1 << 20;
const ALGORITHM = oneOf(...namesOf(KEY_ALGORITHMS));
const slot = { summary: "which key", format: SLOT } as const;

const KEY_USE = {
  slot: { ...slot, default: "9d" },
  algorithm: {
    summary: "the key's algorithm, if the slot's certificate does not tell it",
    format: ALGORITHM,
    optional: true,
  },
  ...CARDHOLDER,
  ...CHANNEL,
} as const;

const sign = defineOperation({
  summary: "sign a message, with PKCS #1 v1.5 or ECDSA",
  parameters: {
    text: { summary: "the message, signed as UTF-8", format: TEXT, optional: true },
    data: { summary: "the message", format: hexBytes(0, MAX_MESSAGE_BYTES), optional: true },
    hash: { summary: "the digest", format: oneOf(...namesOf(HASHES)), default: "sha256" },
    ...KEY_USE,
    slot: { ...slot, default: "9c" },
  },
  async run({ port }, { text, data, hash, ...values }) {
    if ((text === undefined) === (data === undefined)) {
      throw new UsageError("give the message as either text or data");
    }
    const key = await openKey(port, values);
    const signature = await key.sign(data ?? new TextEncoder().encode(text), hash);
    return { algorithm: key.algorithm, hash, signature };
  },
});

const decrypt = defineOperation({
  summary: "decrypt an RSA PKCS #1 v1.5 cryptogram",
  parameters: { data: { summary: "the cryptogram", format: hexBytes(128, 256) }, ...KEY_USE },
  run: async ({ port }, { data, ...values }) => ({
    data: await (await openKey(port, values)).decrypt(data),
  }),
});

const ecdh = defineOperation({
  summary: "agree on a secret with another party's public key",
  parameters: { peer: { summary: "the other party's key", format: PUBLIC_KEY }, ...KEY_USE },
  run: async ({ port }, { peer, ...values }) => ({
    secret: await (await openKey(port, values)).agree(peer),
  }),
});

const generate = defineOperation({
  summary: "replace a key with one made on the card, and show its public half",
  parameters: {
    slot,
    algorithm: { summary: "the kind of key", format: ALGORITHM, default: "p256" },
    ...ADMINISTRATOR,
  },
  async run({ port }, values) {
    const key = new CardKey(await administer(port, values), values.slot, values.algorithm);
    return { publicKey: publicKeyPem(await key.generate()) };
  },
  render: ({ publicKey }) => publicKey,
});

const importKey = defineOperation({
  summary: "load a private key, its certificate, or both",
  parameters: {
    slot,
    key: { summary: "the private key", format: PRIVATE_KEY, optional: true, secret: true },
    certificate: { summary: "the certificate", format: CERTIFICATE, optional: true },
    ...ADMINISTRATOR,
  },
  async run({ port }, { slot, key, certificate, ...values }) {
    if (!key && !certificate) throw new UsageError("give a key, a certificate or both");
    const algorithm = key && requireAlgorithm(key);
    if (key && certificate && !equalBytes(publicKeyInfo(key), certifiedKeyInfo(certificate))) {
      throw new UsageError("the certificate is for another key");
    }
    const piv = await administer(port, values);
    if (key && algorithm) await new CardKey(piv, slot, algorithm).load(key);
    if (certificate) await writeCertificate(piv, slot.object, certificate);
    return { slot: slot.name, key: key !== undefined, certificate: certificate !== undefined };
  },
});

export const KEY_OPERATIONS: Operations = { sign, decrypt, ecdh, generate, import: importKey };

export function certifiedAlgorithm(certificate: X509Certificate): KeyAlgorithm | undefined {
  const key = PUBLIC_KEY.parse(certificate.toString());
  return key && algorithmOf(key);
}

function certifiedKeyInfo(der: Uint8Array): Uint8Array {
  return new X509Certificate(der).publicKey.export({ type: "spki", format: "der" });
}

/** The PIN goes last, because key 9C wants it in the command just before its use. */
async function openKey(port: Port, values: ValuesOf<typeof KEY_USE>): Promise<CardKey> {
  const { slot } = values;
  const piv = await connect(port, values);
  const certificate = values.algorithm ? undefined : await readCertificate(piv, slot.object);
  const algorithm = certificate ? certifiedAlgorithm(certificate) : values.algorithm;
  if (algorithm === undefined) {
    throw new Failure(`no certificate tells what kind of key ${slot.name} is: give algorithm`);
  }
  await logIn(piv, values);
  return new CardKey(piv, slot, algorithm);
}
