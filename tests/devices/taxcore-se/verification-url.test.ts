import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import {
  decodeVerificationUrl,
  encodeVerificationUrl,
  verifyUrlSignature,
} from "../../../devices/taxcore-se/verification-url.ts";
import { rsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import { PRODUCTION_URL, SANDBOX_MODULUS, SANDBOX_TIN, SANDBOX_URLS } from "./vectors.ts";

const KEY = rsaPublicKey(Uint8Array.fromBase64(SANDBOX_MODULUS), Uint8Array.of(1, 0, 1));

const REAL = [
  [SANDBOX_URLS[0], "YJLQTEQR YJLQTEQR 92455 25734 7300000 1709222847455 1 0"],
  [SANDBOX_URLS[1], "YJLQTEQR YJLQTEQR 92714 25659 7300000 1709293846640 0 1"],
  [PRODUCTION_URL, "VBMHX9SX W6UBPZO0 76722 26878 15000000 1672740933930 0 0"],
];

Deno.test("real URLs decode, escaped or not, and encode to the same text", () => {
  for (const [url, expected] of REAL) {
    const data = decodeVerificationUrl(url);
    const { internalData: _data, signature: _signature, buyerId, ...fields } = data;
    assert.deepEqual([Object.values(fields).join(" "), buyerId], [expected, ""]);
    assert.deepEqual(decodeVerificationUrl(decodeURIComponent(url)), data);
    assert.equal(encodeVerificationUrl(url.split("?")[0], data), url);
    assert.equal(encodeVerificationUrl(`${url.split("?")[0]}?vl=`, data), url);
  }
});

Deno.test("the sandbox's signatures verify, for its TIN and its amount only", () => {
  for (const data of SANDBOX_URLS.map(decodeVerificationUrl)) {
    assert.ok(verifyUrlSignature(KEY, SANDBOX_TIN, data));
    assert.ok(!verifyUrlSignature(KEY, SANDBOX_TIN.slice(2), data));
    assert.ok(!verifyUrlSignature(KEY, SANDBOX_TIN, { ...data, amount: 1n }));
  }
});

Deno.test("a buyer id and long internal data survive a URL", () => {
  const changes = { buyerId: "10:100000001", internalData: new Uint8Array(512).fill(7) };
  const data = { ...decodeVerificationUrl(PRODUCTION_URL), ...changes };
  assert.deepEqual(decodeVerificationUrl(encodeVerificationUrl("https://a.invalid/", data)), data);
});

Deno.test("a bad URL says what is wrong with it", () => {
  const real = Uint8Array.fromBase64(decodeURIComponent(PRODUCTION_URL.split("vl=")[1]));
  const content = real.slice(0, -16);
  const urlOf = (bytes) =>
    `?vl=${Uint8Array.of(...bytes, ...createHash("md5").update(bytes).digest()).toBase64()}`;
  const cases = [
    ["https://a.invalid/", /no vl parameter/],
    ["?vl=%zz", /no vl parameter/],
    [PRODUCTION_URL.replace("A1ZC", "A1ZD"), /MD5/],
    [urlOf(content.slice(0, 20)), /too short/],
    [urlOf(content.with(0, 2)), /format 2/],
    [urlOf(content.slice(0, -1)), /neither 256 nor 512/],
    [urlOf(content.with(32, 1)), /more than a card can sign/],
  ];
  for (const [url, reason] of cases) assert.match(decodeVerificationUrl(url).reason, reason);
});
