/**
 * What passes between the card and TaxCore, which an E-SDC only carries. The real formats are
 * secret, so these are stand-ins of the same sizes. Each has the card's end and the authority's.
 */

import * as packed from "micro-packed";
import { concatenate } from "../../firmware/codec/bytes.ts";
import { signSha1, verifySha1 } from "../../firmware/crypto/rsa-sha1.ts";
import {
  rsaCapacity,
  rsaDecrypt,
  rsaEncrypt,
  type RsaPrivateKey,
  type RsaPublicKey,
  rsaRecover,
  rsaSign,
} from "../../firmware/crypto/rsa.ts";
import type { Random } from "../../firmware/random.ts";
import { AMOUNT, RSA_BLOCK, tryDecode, UID } from "./encoding.ts";
import { KEY_BYTES } from "./protocol.ts";

export const TAXCORE_KEY_VERSION = 1;
export const KEY_VERSION_BYTES = 4;
export const AUDIT_REQUEST_BYTES = KEY_VERSION_BYTES + KEY_BYTES;
export const TOKEN_BYTES = 16;
export const DIRECTIVE_BYTES = 2 * KEY_BYTES;
export const DIRECTIVE_ACTIONS = ["disable", "enable", "set-limit"] as const;

export const TOTALS = packed.struct({ sales: AMOUNT, refunds: AMOUNT });
export type Totals = packed.UnwrapCoder<typeof TOTALS>;

const INTERNAL_DATA = packed.struct({
  uid: UID,
  totalCounter: packed.U32BE,
  /** Over the card's life, as are `taxes`. */
  turnover: TOTALS,
  /** Bit n is set if this invoice has a tax of order id n. */
  categoriesUsed: packed.U32BE,
  /** By order id, from 1. */
  taxes: packed.array(packed.U8, TOTALS),
});
export type InternalData = packed.UnwrapCoder<typeof INTERNAL_DATA>;

const PROOF_FIELDS = { uid: UID, token: packed.bytes(TOKEN_BYTES) };
const PROOF = packed.struct(PROOF_FIELDS);
export type Proof = packed.UnwrapCoder<typeof PROOF>;

/** `totalCounter` is the last invoice that the audit covers. */
const AUDIT_REQUEST = packed.struct({
  ...PROOF_FIELDS,
  totalCounter: packed.U32BE,
  sum: AMOUNT,
  limit: AMOUNT,
});
export type AuditRequest = packed.UnwrapCoder<typeof AUDIT_REQUEST>;
const SEALED_REQUEST = packed.struct({ keyVersion: packed.U32BE, sealed: RSA_BLOCK });

const DIRECTIVE = packed.padRight(
  KEY_BYTES,
  packed.struct({
    uid: UID,
    /** The card refuses one below the last that it obeyed. The time of issue will do. */
    serial: packed.U64BE,
    action: packed.apply(packed.U8, {
      encode: (index) => DIRECTIVE_ACTIONS[index],
      decode: (action: typeof DIRECTIVE_ACTIONS[number]) => DIRECTIVE_ACTIONS.indexOf(action),
    }),
    /** Only `set-limit` reads it. */
    limit: AMOUNT,
  }),
  undefined,
);
export type Directive = packed.UnwrapCoder<typeof DIRECTIVE>;

/** One RSA block holds up to 15 tax categories, and two hold the rest. */
export function sealInternalData(
  key: RsaPublicKey,
  data: InternalData,
  random: Random,
): Uint8Array {
  const plain = INTERNAL_DATA.encode(data);
  const parts = split(plain, rsaCapacity(key));
  return concatenate(parts.map((part) => rsaEncrypt(key, part, random)));
}

export function openInternalData(key: RsaPrivateKey, sealed: Uint8Array): InternalData | undefined {
  if (sealed.length > 2 * KEY_BYTES) return undefined;
  const parts = split(sealed, KEY_BYTES).map((block) => rsaDecrypt(key, block));
  if (!parts.every((part) => part !== undefined)) return undefined;
  return tryDecode(INTERNAL_DATA, concatenate(parts));
}

/** The 260 bytes that Start Audit gives. */
export function sealAuditRequest(
  key: RsaPublicKey,
  request: AuditRequest,
  random: Random,
): Uint8Array {
  const sealed = rsaEncrypt(key, AUDIT_REQUEST.encode(request), random);
  return SEALED_REQUEST.encode({ keyVersion: TAXCORE_KEY_VERSION, sealed });
}

export function openAuditRequest(key: RsaPrivateKey, bytes: Uint8Array): AuditRequest | undefined {
  const request = tryDecode(SEALED_REQUEST, bytes);
  return request && tryDecode(AUDIT_REQUEST, rsaDecrypt(key, request.sealed));
}

/** The 256 bytes that End Audit takes. An `AuditRequest` will do for `proof`. */
export function signProof(key: RsaPrivateKey, proof: Proof): Uint8Array {
  return rsaSign(key, PROOF.encode(proof));
}

export function openProof(key: RsaPublicKey, bytes: Uint8Array): Proof | undefined {
  return tryDecode(PROOF, rsaRecover(key, bytes));
}

/** The 512 bytes that Forward Secure Element Directive takes. */
export function signDirective(key: RsaPrivateKey, directive: Directive): Uint8Array {
  const body = DIRECTIVE.encode(directive);
  return concatenate([body, signSha1(key, body)]);
}

export function openDirective(key: RsaPublicKey, bytes: Uint8Array): Directive | undefined {
  const body = bytes.slice(0, KEY_BYTES);
  if (!verifySha1(key, body, bytes.slice(KEY_BYTES))) return undefined;
  const directive = tryDecode(DIRECTIVE, body);
  return directive?.action === undefined ? undefined : directive;
}

function split(bytes: Uint8Array, size: number): Uint8Array[] {
  const length = Math.ceil(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.slice(index * size, (index + 1) * size));
}
