/**
 * The authority that cards and the back end trust unless they are told otherwise. Its keys are the
 * same everywhere, so that either can be made first. They are no secret.
 */

import { toBigInt } from "../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { type Authority, createAuthority } from "../../firmware/crypto/certificate.ts";
import { rsaKeyFromPrimes, type RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import { Random } from "../../firmware/random.ts";

const NAME = { O: "Solderless", CN: "TaxCore test authority" };
const FOUNDED = Date.UTC(2024, 0, 1);

const PRIMES = [
  "wuWo6hSR_Yl4O3UK-sj0LmZqw-5zdj4dALcmsu8ylG1-pUy6kMc8NdDFtLnNuJnSl1J_zcUKyrd1KaSA6o6occ" +
  "H1mMB2innpCkGXRdYCCLoUeSFe0gjZLE848Igd1yJolr7SH8Y43UYo0bgms9_5GFSyIKvWQerhwzjBO5w8mxM",
  "28beU3kl1UGwSZxQ9AhsctfBYqdsM1v1o0UlMt0yrMCQb37UvxdeNvO6KHtaFa3aGIKdGYAcKlAPVCCeJ4KKsx" +
  "tvWey3nA5U9HjwP76rATtyKK0Q3mYRCZDN-tAgFkVQR79-5-XqT0u4SuZTVf-tu8B1isgKOI_nf7xvvJ_MyOM",
];

/** Opens internal data, audit requests and audit packages, and signs proofs and directives. */
export function testTaxCoreKey(): RsaPrivateKey {
  const [p, q] = PRIMES.map((text) => Uint8Array.fromBase64(text, { alphabet: "base64url" }));
  return rsaKeyFromPrimes(toBigInt(p), toBigInt(q))!;
}

/** Issues both certificates of every card. */
export function testCertificateAuthority(): Authority {
  return createAuthority(NAME, { now: FOUNDED, random: new Random(encodeUtf8(NAME.CN)) });
}
