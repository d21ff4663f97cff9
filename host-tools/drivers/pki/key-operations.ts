/** The three things that the card's keys do. */

import { PIN_FORMAT } from "../../../devices/pki/fields.ts";
import {
  Algorithm,
  BLOCK_BYTES,
  DECIPHER,
  Instruction,
  MAX_KEY_ID_BYTES,
  SHORT_DIGEST_INFO,
  SIGN,
} from "../../../devices/pki/protocol.ts";
import { HASHES } from "../../../devices/pki/signatures.ts";
import { SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { DIGEST_INFO } from "../../../firmware/crypto/rsa.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { hexBytes, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation } from "../driver.ts";
import { parameters, PkiClient } from "./client.ts";

/** A block, less the least padding. */
const MAX_CHALLENGE_BYTES = BLOCK_BYTES - 11;

/** It has no default, so that no try is spent on a guess. */
export const PIN = { summary: "the PIN", format: PIN_FORMAT, secret: true } as const;

const ACCESS = {
  pin: PIN,
  "key-id": {
    summary: "the key's identifier, if EF.PrKD does not give it",
    format: hexBytes(1, MAX_KEY_ID_BYTES),
    optional: true,
  },
} as const;

export const sign = defineOperation({
  summary: "sign a message or a digest",
  parameters: {
    ...ACCESS,
    message: { summary: "text to hash, as UTF-8", format: TEXT, optional: true },
    digest: {
      summary: "a digest, in place of a message",
      format: hexBytes(HASHES.sha1.outputLen, HASHES.sha256.outputLen),
      optional: true,
    },
    algorithm: {
      summary: "PKCS #1 v1.5 with that hash, or PSS with SHA-1",
      format: oneOf("sha256", "sha1", "pss"),
      default: "sha256",
    },
    "digest-info": {
      summary: "standard has the NULL parameter, and needs a card with digest-info=any",
      format: oneOf("short", "standard"),
      default: "short",
    },
  },
  async run({ port }, values) {
    const { algorithm } = values;
    const digest = digestOf(
      algorithm === "pss" ? "sha1" : algorithm,
      values.message,
      values.digest,
    );
    const prefixes = values["digest-info"] === "short" ? SHORT_DIGEST_INFO : DIGEST_INFO;
    const data = algorithm === "pss" ? digest : concatenate([prefixes[algorithm], digest]);
    const card = await PkiClient.open(port);
    await card.unlock("signing", Algorithm[algorithm], values);
    const command = { ins: Instruction.performOperation, ...parameters(SIGN), data };
    return { signature: await card.require("sign", { ...command, expectedLength: SHORT_MAXIMUM }) };
  },
});

export const decipher = defineOperation({
  summary: "decipher a PKCS #1 v1.5 block",
  parameters: { ...ACCESS, data: { summary: "the cryptogram", format: hexBytes(BLOCK_BYTES) } },
  async run({ port }, values) {
    const card = await PkiClient.open(port);
    await card.unlock("decryption", Algorithm.rsa, values);
    const plaintext = await card.require("decipher", {
      ins: Instruction.performOperation,
      ...parameters(DECIPHER[0]),
      data: values.data,
      expectedLength: SHORT_MAXIMUM,
    });
    return { plaintext };
  },
});

export const authenticate = defineOperation({
  summary: "sign a challenge with the authentication key",
  parameters: {
    ...ACCESS,
    data: { summary: "the challenge", format: hexBytes(1, MAX_CHALLENGE_BYTES) },
  },
  async run({ port }, values) {
    const card = await PkiClient.open(port);
    await card.unlock("authentication", Algorithm.rsa, values);
    const command = { ins: Instruction.internalAuthenticate, expectedLength: SHORT_MAXIMUM };
    return { signature: await card.require("authenticate", { ...command, data: values.data }) };
  },
});

function digestOf(name: keyof typeof HASHES, message?: string, digest?: Uint8Array): Uint8Array {
  const hash = HASHES[name];
  if (message !== undefined && digest === undefined) return hash(encodeUtf8(message));
  if (message === undefined && digest?.length === hash.outputLen) return digest;
  throw new UsageError(`give either a message or a ${name} digest of ${hash.outputLen} bytes`);
}
