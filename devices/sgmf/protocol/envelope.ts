/**
 * What every message travels in: JSON under a DES key, an MD5 digest of that, and the DES key under
 * the terminal's RSA key. Requests use the private half of that key, and answers the public half.
 */

import { md5 } from "@noble/hashes/legacy.js";
import { parseJson } from "../../../firmware/codec/json.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { isObject, objectOf, optional, readShaped, textIn } from "../../../firmware/codec/shape.ts";
import { decodeUtf8, encodeLatin1, encodeUtf8 } from "../../../firmware/codec/text.ts";
import {
  rsaDecrypt,
  rsaEncrypt,
  type RsaPrivateKey,
  rsaRecover,
  rsaSign,
} from "../../../firmware/crypto/rsa.ts";
import { TEXT } from "../../../firmware/fields.ts";
import type { Random } from "../../../firmware/random.ts";
import { quote } from "../../../firmware/suggest.ts";
import { ANSWER_IDS, type BusId, CODE, type ReturnCode, UNKNOWN_BUS_ID } from "./codes.ts";
import { DES_BYTES, desDecrypt, desEncrypt } from "./des.ts";

export const CONTENT_TYPE = "application/json; Charset=utf-8";
/** Room for an invoice of several thousand items. */
export const MAX_ENVELOPE_BYTES = 4 * 1024 * 1024;

/** What an answer repeats of its request. `device` is the licence in R-R-01. */
export interface Head {
  readonly device: string;
  readonly serial: string;
  readonly busId: BusId;
}

export interface Envelope {
  readonly device: string;
  readonly serial: string;
  readonly "bus_id": string;
  readonly content: string;
  readonly sign?: string;
  readonly key?: string;
}

/** The licence in R-R-01, and the terminal's key from then on. */
export type Credential = string | RsaPrivateKey;
export type Content = Readonly<Record<string, unknown>>;

/** An envelope that does not open, with the return code that says so. */
export class Unopened extends Malformed {
  constructor(readonly code: ReturnCode, reason: string) {
    super(reason);
  }
}

const STRING = textIn(TEXT);
const ENVELOPE = objectOf({
  device: STRING,
  serial: STRING,
  "bus_id": STRING,
  content: STRING,
  sign: optional(STRING),
  key: optional(STRING),
});
const WRAPPER = objectOf({ message: objectOf({ body: objectOf({ data: ENVELOPE }) }) });

export function readEnvelope(body: Uint8Array): Envelope | Unopened {
  if (body.length > MAX_ENVELOPE_BYTES) {
    return new Unopened(CODE.unpackingFailed, `the envelope is over ${MAX_ENVELOPE_BYTES} bytes`);
  }
  const read = readShaped<{ message: { body: { data: Envelope } } }>(WRAPPER, body, "envelope");
  if (read instanceof Malformed) return new Unopened(CODE.unpackingFailed, read.reason);
  return read.message.body.data;
}

export function writeEnvelope(data: Envelope): string {
  return JSON.stringify({ message: { body: { data } } });
}

/** For the terminal. Gives the body of the POST. */
export function sealRequest(
  { device, serial, busId }: Head,
  content: object,
  credential: Credential,
  random: Random,
): string {
  const sealed = seal(content, credential, random, rsaSign);
  return writeEnvelope({ device, serial, "bus_id": busId, ...sealed });
}

/** For the terminal. `request` is what `body` should be the answer to. */
export function openAnswer(
  body: Uint8Array,
  request: Head,
  credential: Credential,
): Content | Malformed {
  const envelope = readEnvelope(body);
  if (envelope instanceof Malformed) return envelope;
  if (envelope.bus_id === UNKNOWN_BUS_ID) {
    return new Malformed(`the server could not open the request: ${quote(envelope.content)}`);
  }
  const matches = envelope.bus_id === ANSWER_IDS[request.busId] &&
    envelope.device === request.device && envelope.serial === request.serial;
  if (!matches) return new Malformed(`the answer is not to ${request.busId} ${request.serial}`);
  return open(envelope, credential, rsaDecrypt);
}

/** For the server. One real client wraps its key with the public half, as the server does. */
export function openRequest(envelope: Envelope, credential: Credential): Content | Unopened {
  return open(
    envelope,
    credential,
    (key, block) => rsaRecover(key, block) ?? rsaDecrypt(key, block),
  );
}

/** For the server. */
export function sealAnswer(
  { device, serial, busId }: Head,
  content: object,
  credential: Credential,
  random: Random,
): string {
  const sealed = seal(content, credential, random, rsaEncrypt);
  return writeEnvelope({ device, serial, "bus_id": ANSWER_IDS[busId], ...sealed });
}

function seal(
  plain: object,
  credential: Credential,
  random: Random,
  wrap: (key: RsaPrivateKey, desKey: Uint8Array, random: Random) => Uint8Array,
): Pick<Envelope, "content" | "sign" | "key"> {
  const licensed = typeof credential === "string";
  const desKey = licensed ? licenceKey(credential) : random.bytes(DES_BYTES);
  const content = desEncrypt(desKey, encodeUtf8(JSON.stringify(plain))).toBase64();
  const key = licensed ? "" : wrap(credential, desKey, random).toBase64();
  return { content, sign: digest(content), key };
}

function open(
  { content, sign, key = "" }: Envelope,
  credential: Credential,
  unwrap: (key: RsaPrivateKey, block: Uint8Array) => Uint8Array | undefined,
): Content | Unopened {
  if (sign?.trim() !== digest(content)) {
    return new Unopened(CODE.unpackingFailed, "sign must be the MD5 of content's text, in Base64");
  }
  const desKey = typeof credential === "string"
    ? licenceKey(credential)
    : unwrap(credential, fromBase64(key) ?? new Uint8Array());
  if (desKey?.length !== DES_BYTES) {
    return new Unopened(CODE.decryptionFailed, "key must be 8 bytes under the terminal's RSA key");
  }
  const blocks = fromBase64(content);
  const plain = blocks && desDecrypt(desKey, blocks);
  const text = plain && decodeUtf8(plain).trim();
  if (!text?.startsWith("{")) {
    return new Unopened(CODE.decryptionFailed, "content must be Base64 of DES blocks under key");
  }
  const value = parseJson(text) ?? parseJson(withDoubleQuotes(text));
  return isObject(value) ? value : new Unopened(CODE.unpackingFailed, "content must hold JSON");
}

/** Real clients write their strings in single quotes. */
function withDoubleQuotes(text: string): string {
  let opener: string | undefined;
  return text.replace(/\\.|["']/gs, (token) => {
    if (token.length > 1) return token === "\\'" ? "'" : token;
    if (opener !== undefined && token !== opener) return token === '"' ? '\\"' : token;
    opener = opener === undefined ? token : undefined;
    return '"';
  });
}

function licenceKey(licence: string): Uint8Array {
  return encodeLatin1(licence.slice(-DES_BYTES));
}

function digest(content: string): string {
  return md5(encodeUtf8(content)).toBase64();
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.fromBase64(text);
  } catch {
    return undefined;
  }
}
