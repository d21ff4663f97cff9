import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createPrivateKey, createPublicKey, sign, verify } from "node:crypto";
import { listOf, objectOf, textIn } from "../../../firmware/codec/shape.ts";
import { generateEcKey } from "../../../firmware/crypto/elliptic.ts";
import { openJwt, signJwt } from "../../../firmware/crypto/jwt.ts";
import { publicHalf } from "../../../firmware/crypto/pem.ts";
import { TEXT } from "../../../firmware/fields.ts";
import { Random } from "../../../firmware/random.ts";

const key = generateEcKey(new Random(Uint8Array.of(1)), "P-256");
const jwk = publicHalf(key);
const CLAIMS = objectOf({ aud: listOf(textIn(TEXT)) });
const claims = { aud: ["cloud"] };
const dsaEncoding = "ieee-p1363";

const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");

function nativeToken(header, payload) {
  const signed = `${encode(header)}.${encode(payload)}`;
  const signer = { key: createPrivateKey({ key, format: "jwk" }), dsaEncoding };
  return `${signed}.${sign("sha256", Buffer.from(signed), signer).toString("base64url")}`;
}

Deno.test("tokens pass both ways between us and node:crypto", () => {
  const [header, payload, signature] = signJwt(claims, key).split(".");
  assert.deepEqual(JSON.parse(Buffer.from(header, "base64url")), { alg: "ES256", typ: "JWT", jwk });
  const verifier = { key: createPublicKey({ key: jwk, format: "jwk" }), dsaEncoding };
  const signed = Buffer.from(`${header}.${payload}`);
  assert.ok(verify("sha256", signed, verifier, Buffer.from(signature, "base64url")));
  const token = nativeToken({ alg: "ES256", jwk }, claims);
  assert.deepEqual(openJwt(token, CLAIMS), { key: jwk, claims });
});

Deno.test("a bad token is refused with its fault", () => {
  const header = { alg: "ES256", jwk };
  const cases = [
    ["", /three parts/],
    [`A.A.${"A".repeat(86)}`, /three parts/],
    [`AA.AA.${"A".repeat(86)}`, /header must be JSON/],
    [nativeToken({ ...header, alg: "none" }, claims), /header.alg must be ES256/],
    [nativeToken({ ...header, jwk: { ...jwk, y: jwk.x } }, claims), /must be a point of P-256/],
    [signJwt(claims, key).replace(encode(claims), encode({ aud: [] })), /does not match/],
    [nativeToken(header, null), /claims must be an object/],
    [nativeToken(header, { aud: "cloud" }), /claims.aud must be a list/],
    [nativeToken(header, { aud: ["cloud", 1] }), /claims.aud\[1\] must be text/],
  ];
  for (const [token, reason] of cases) assert.match(openJwt(token, CLAIMS).reason, reason);
});
