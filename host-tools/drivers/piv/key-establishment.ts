/** The host's steps in agreeing session keys with the card (SP 800-73-4 Part 2, 4.1). */

import { createHash, verify, type X509Certificate } from "node:crypto";
import { cmac } from "@noble/ciphers/aes.js";
import { concatenate, equalBytes, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { encodeTlv, findTlv, parseTlv } from "../../../firmware/codec/tlv.ts";
import { CURVES } from "../../../firmware/crypto/elliptic.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Random } from "../../../firmware/random.ts";
import { readCertificate } from "./certificates.ts";
import { field, type PivClient } from "./client.ts";
import { OBJECTS, Part } from "./names.ts";
import { SecureChannel } from "./secure-channel.ts";

const SUITES = [
  { name: "cs2", id: 0x27, curve: "P-256", hash: "sha256", cipher: 0x09, key: 16, nonce: 16 },
  { name: "cs7", id: 0x2e, curve: "P-384", hash: "sha384", cipher: 0x0d, key: 32, nonce: 24 },
] as const;
export type Suite = typeof SUITES[number];

const Tag = {
  algorithms: 0xac,
  algorithm: 0x80,
  certificate: 0x7f21,
  publicKey: 0x7f49,
  point: 0x86,
  signature: 0x5f37,
  sequence: 0x30,
  bitString: 0x03,
} as const;
const SECURE_MESSAGING_KEY = 0x04;
/** No persistent binding, which is all that the standard allows. */
const CONTROL = Uint8Array.of(0x00);
const IDENTIFIER_BYTES = 8;
const CRYPTOGRAM_BYTES = 16;
const POINT_PREFIX_BYTES = 16;
const SESSION_KEYS = 4;
const CONFIRMATION = new TextEncoder().encode("KC_1_V");

/** The cipher suite that the card announced when it was selected. */
export function suiteOf({ properties }: PivClient): Suite | undefined {
  const offered = parseTlv(findTlv(properties, Tag.algorithms) ?? new Uint8Array()) ?? [];
  return SUITES.find(({ id }) =>
    offered.some(({ tag, value }) => tag === Tag.algorithm && value[0] === id)
  );
}

/** Without an `authority`, the card's own signer certificate is taken on trust. */
export async function establishChannel(
  piv: PivClient,
  random: Random,
  authority?: X509Certificate,
): Promise<SecureChannel> {
  const suite = suiteOf(piv);
  if (suite === undefined) throw new Failure("the card does not offer secure messaging");
  const signer = await readSigner(piv, authority);
  const curve = CURVES[suite.curve];
  const secret = curve.utils.randomSecretKey(random.bytes(curve.lengths.seed!));
  const point = curve.getPublicKey(secret, false);
  const hostId = random.bytes(IDENTIFIER_BYTES);
  const { nonce, cryptogram, certificate } = await exchange(piv, suite, hostId, point);

  const cardPoint = certifiedPoint(suite, certificate, signer);
  const cardId = digest("sha256", certificate).subarray(0, IDENTIFIER_BYTES);
  const coordinates = point.subarray(1);
  const [confirmation, command, encryption, response] = deriveKeys(
    suite,
    curve.getSharedSecret(secret, cardPoint).subarray(1),
    [hostId, CONTROL, coordinates.subarray(0, POINT_PREFIX_BYTES), cardId, nonce, CONTROL],
  );
  const expected = cmac(concatenate([CONFIRMATION, cardId, hostId, coordinates]), confirmation);
  if (!equalBytes(expected, cryptogram)) {
    throw new Failure("the card did not prove that it holds its secure messaging key");
  }
  return new SecureChannel({ command, encryption, response });
}

async function readSigner(piv: PivClient, authority?: X509Certificate): Promise<X509Certificate> {
  const signer = await readCertificate(piv, OBJECTS.signer);
  if (signer === undefined) throw new Failure("the card has no secure messaging signer");
  if (authority && !signer.verify(authority.publicKey)) {
    throw new Failure("the authority did not issue the card's secure messaging signer");
  }
  return signer;
}

async function exchange(
  piv: PivClient,
  suite: Suite,
  hostId: Uint8Array,
  point: Uint8Array,
): Promise<Record<"nonce" | "cryptogram" | "certificate", Uint8Array>> {
  const template = await piv.authenticate(
    "start secure messaging",
    suite.id,
    SECURE_MESSAGING_KEY,
    encodeTlv(Part.challenge, CONTROL, hostId, point),
    encodeTlv(Part.response),
  );
  const answer = field(template, Part.response, "key establishment response");
  if (answer[0] !== CONTROL[0]) throw new Failure("the card asks for persistent binding");
  const nonceEnd = CONTROL.length + suite.nonce;
  return {
    nonce: answer.subarray(CONTROL.length, nonceEnd),
    cryptogram: answer.subarray(nonceEnd, nonceEnd + CRYPTOGRAM_BYTES),
    certificate: answer.subarray(nonceEnd + CRYPTOGRAM_BYTES),
  };
}

/** The public key in a card verifiable certificate, whose signature covers all that precedes it. */
function certifiedPoint(suite: Suite, encoded: Uint8Array, signer: X509Certificate): Uint8Array {
  const content = field(encoded, Tag.certificate, "verifiable certificate");
  const signed = concatenate(
    (parseTlv(content) ?? []).filter(({ tag }) => tag !== Tag.signature).map((tlv) => tlv.encoded),
  );
  const envelope = findTlv(findTlv(content, Tag.signature), Tag.sequence);
  const signature = field(envelope, Tag.bitString, "certificate signature").subarray(1);
  if (!verify(suite.hash, signed, signer.publicKey, signature)) {
    throw new Failure("the card's verifiable certificate is not signed by its signer");
  }
  const point = field(findTlv(signed, Tag.publicKey), Tag.point, "secure messaging key");
  if (CURVES[suite.curve].utils.isValidPublicKey(point, false)) return point;
  throw new Failure(`the card's secure messaging key is not on ${suite.curve}`);
}

/** The concatenation KDF of SP 800-56A. Each part of OtherInfo follows a byte with its length. */
function deriveKeys(suite: Suite, shared: Uint8Array, parties: Uint8Array[]): Uint8Array[] {
  const otherInfo = [new Uint8Array(SESSION_KEYS).fill(suite.cipher), ...parties]
    .flatMap((part) => [Uint8Array.of(part.length), part]);
  let material: Uint8Array = new Uint8Array();
  for (let round = 1; material.length < SESSION_KEYS * suite.key; round++) {
    const block = digest(suite.hash, concatenate([fromBigInt(round, 4), shared, ...otherInfo]));
    material = concatenate([material, block]);
  }
  return Array.from(
    { length: SESSION_KEYS },
    (_, index) => material.slice(index * suite.key, (index + 1) * suite.key),
  );
}

function digest(hash: string, message: Uint8Array): Uint8Array {
  return createHash(hash).update(message).digest();
}
