/** The tax authority's side: it alone can read a card's counters and prove an audit. */

import { decodeCounters, type ReportedCounters } from "../../../devices/sam/counters.ts";
import { splitSized } from "../../../devices/sam/encoding.ts";
import { TOKEN_BYTES } from "../../../devices/sam/protocol.ts";
import { signSha1, verifySha1 } from "../../../firmware/crypto/rsa-sha1.ts";
import { rsaDecrypt, type RsaPrivateKey, type RsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import { Failure } from "../../../firmware/errors.ts";

/** The certificate's number, two transaction numbers, the counters and the token. */
const AUDIT_FIELDS = 5;

export interface ProvedAudit {
  readonly certificateId: Uint8Array;
  readonly counters: ReportedCounters;
  /** STOKEN, for VERIFY_AUDIT. */
  readonly proof: Uint8Array;
}

export function openCounters(key: RsaPrivateKey, encrypted: Uint8Array): ReportedCounters {
  return countersIn(decrypt(key, encrypted));
}

/** Checks that an AUDIT_DATA_RESPONSE comes from the card, and signs its token. */
export function proveAudit(
  key: RsaPrivateKey,
  cardKey: RsaPublicKey,
  request: Uint8Array,
): ProvedAudit {
  const [encrypted, signature] = splitSized(request, 2) ?? [];
  if (encrypted === undefined) throw new Failure("the lengths in the audit request do not add up");
  const auditData = decrypt(key, encrypted);
  if (!verifySha1(cardKey, auditData, signature)) {
    throw new Failure("the audit data is not signed with this card's key");
  }
  const [certificateId, , , counters, token] = splitSized(auditData, AUDIT_FIELDS) ?? [];
  if (token?.length !== TOKEN_BYTES) throw new Failure("the audit data is malformed");
  return { certificateId, counters: countersIn(counters), proof: signSha1(key, token) };
}

function decrypt(key: RsaPrivateKey, encrypted: Uint8Array): Uint8Array {
  const plain = rsaDecrypt(key, encrypted);
  if (plain === undefined) throw new Failure("the data is not encrypted for this authority's key");
  return plain;
}

function countersIn(bytes: Uint8Array): ReportedCounters {
  const counters = decodeCounters(bytes);
  if (counters === undefined) throw new Failure("the card's counters are malformed");
  return counters;
}
