import assert from "node:assert/strict";
import { createPublicKey } from "node:crypto";
import { parameterOf } from "../../../devices/taxcore-se/verification-url.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { format as fdm } from "../../../host-tools/decode/receipts/fdm-url.ts";
import { format as taxcore } from "../../../host-tools/decode/receipts/taxcore-url.ts";
import { driver } from "../../../host-tools/drivers/taxcore-se/mod.ts";
import { bench } from "../../devices/taxcore-se/bench.ts";
import {
  PRODUCTION_URL,
  SANDBOX_MODULUS,
  SANDBOX_TIN,
  SANDBOX_URLS,
} from "../../devices/taxcore-se/vectors.ts";
import { scratch } from "../../support/cli.ts";
import { assertRefused, damaged, decodeItem, decodeOrRefuse } from "./items.ts";

/** One of the specification's reference values. */
const BELGIAN = "https://www.gs2.be/vdoBxBBXFSOzRorvSkq";
const urlOf = (bytes) => `https://example.test/v/?vl=${bytes.toBase64()}`;

Deno.test("a Belgian URL names its module and counter, and matches its signature", () => {
  const { value, place, skipped } = decodeItem(fdm, BELGIAN);
  assert.deepEqual([value("code", "FDM id"), value("code", "total counter")], [
    "XYZ98123456",
    33751,
  ]);
  assert.deepEqual([place("code"), skipped], [[19, 19], ["signature start"]]);
  const against = (start) => {
    const signature = Uint8Array.fromHex(start.padEnd(128, "0")).toBase64();
    return decodeItem(fdm, BELGIAN, { signature }).checks[0].ok;
  };
  assert.deepEqual([against("99f22fb2cb"), against("99f22fb2cc")], [true, false]);
  assertRefused(fdm, BELGIAN.slice(0, -1), 19, /19 characters, not 18/);
});

Deno.test("a real TaxCore URL is read at its offsets", () => {
  const { value, field, place, passed, skipped } = decodeItem(taxcore, PRODUCTION_URL);
  assert.deepEqual(
    ["signed by", "total counter", "transaction type counter", "time"].map((name) => value(name)),
    ["W6UBPZO0", 76722, 26878, 1672740933930],
  );
  assert.deepEqual([field("amount").meaning, place("amount")], ["1500.0000", [25, 8]]);
  assert.deepEqual([passed, skipped], [["MD5"], ["signature"]]);
});

Deno.test("real signatures verify with the card's key, for its TIN alone", () => {
  using folder = scratch();
  const n = Uint8Array.fromBase64(SANDBOX_MODULUS).toBase64({
    alphabet: "base64url",
    omitPadding: true,
  });
  const native = createPublicKey({ key: { kty: "RSA", n, e: "AQAB" }, format: "jwk" });
  const key = folder.file("key.pem");
  Deno.writeTextFileSync(key, native.export({ type: "spki", format: "pem" }));
  for (const url of SANDBOX_URLS) {
    assert.deepEqual(decodeItem(taxcore, url, { key, tin: SANDBOX_TIN }).passed, [
      "MD5",
      "signature",
    ]);
    assert.deepEqual(decodeItem(taxcore, url, { key, tin: "RS1" }).failed, ["signature"]);
  }
  assert.throws(() => decodeItem(taxcore, PRODUCTION_URL, { key }), /give --tin/);
});

Deno.test("a certificate brings the key and the TIN, and names its card", async () => {
  using folder = scratch();
  await using card = await bench();
  const call = ({ run, parameters }, given) =>
    run(card, parseFields("parameter", parameters, given));
  const key = folder.file("card.pem");
  Deno.writeTextFileSync(key, (await call(driver.operations.certificate, {})).certificate);
  const { verificationUrl } = await call(driver.operations["sign-invoice"], {
    amount: "1",
    buyer: "10:1",
  });
  const { value, passed } = decodeItem(taxcore, verificationUrl, { key });
  assert.deepEqual([value("buyer id"), passed], ["10:1", ["MD5", "signed by", "signature"]]);
  assert.deepEqual(decodeItem(taxcore, PRODUCTION_URL, { key }).failed, ["signed by", "signature"]);
});

Deno.test("no damage to a TaxCore URL goes unnoticed", () => {
  const bytes = parameterOf(PRODUCTION_URL);
  assertRefused(taxcore, urlOf(bytes.subarray(0, 400)), 300, /signature needs 256 bytes, with 100/);
  assertRefused(taxcore, urlOf(bytes.with(43, 255)), 43, /claims 255 bytes/);
  assertRefused(taxcore, "https://example.test/?vl=%", 25, /not base64/);
  for (const each of damaged(bytes)) {
    assert.notDeepEqual(decodeOrRefuse(taxcore, urlOf(each))?.failed, []);
  }
});
