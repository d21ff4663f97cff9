import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import {
  decodeVerificationUrl,
  encodeVerificationUrl,
} from "../../../devices/fdm/verification-url.ts";
import { hex } from "../../../firmware/codec/hex.ts";

const PREFIX = "https://www.gs2.be/";

/** The specification's values. Our copy confuses O with 0 and the like in seven, repaired here. */
const REFERENCE = [
  ["FDM01000001", 1, "9B21C709BF", "viXnmc1vvqGaMAS8MJV", 40],
  ["FDM01000001", 2, "268DD5E5F4", "oQDrUNqaEVtV0cdZTbm", 40],
  ["FDM01000001", 3, "B48BE62367", "xIBvYDdswxqDH0rYqjt", 40],
  ["FDM01000001", 999999997, "F84BC9FF27", "lXBoVylc8b0cu0MZd98", 36],
  ["FDM01000001", 999999998, "20265B003C", "Y0JBO0CDvAB1ergy5YS", 36],
  ["FDM01000001", 999999999, "75E1F9FD97", "tNX1FxBt2UWgjADUqFX", 40],
  ["AAA01000001", 1, "42A698AD4A", "qAccArA8jNY1mE3fhrO", 40],
  ["AAA01000001", 999999999, "B15E589A4C", "x5UM9fCMYqUX1s9n8TU", 40],
  ["AAA99999999", 1, "5B4C86124C", "rjCXX9CuSrM70KSJAIo", 40],
  ["AAA99999999", 999999999, "F740CDC462", "lT0Pk8rlFg2K60UrWe0", 36],
  ["ZZZ01000001", 1, "96E1D09BC5", "vRXq9l5oB1WvMkNuMaV", 40],
  ["ZZZ01000001", 999999999, "74C6C6CC49", "tJ6nin9EyxIEyISk8MC", 40],
  ["ZZZ99999999", 1, "4594D84DB1", "qMKs4snxi0TE9h6bBfg", 40],
  ["ZZZ99999999", 999999999, "0DF338D8B5", "mtpEDYrIkG9rGPgqdVc", 40],
  ["XYZ98123456", 33751, "99F22FB2CB", "vdoBxBBXFSOzRorvSkq", 40],
  ["XYZ98123456", 33766, "D4A048B445", "zIWIBH5eL2nqnMhGL5o", 40],
  ["XYZ98123456", 33788, "3513349A01", "pKJD9e0gL2q4UOs4qaG", 40],
];

Deno.test("the seventeen reference values encode and decode", () => {
  for (const [fdmId, totalCounter, signature, code, signatureBits] of REFERENCE) {
    assert.equal(encodeVerificationUrl(fdmId, totalCounter, hex(signature)), PREFIX + code);
    const signatureStart = signature.slice(0, signatureBits / 4);
    assert.deepEqual(decodeVerificationUrl(PREFIX + code), {
      fdmId,
      totalCounter,
      signatureBits,
      signatureStart,
    });
  }
});

Deno.test("a URL from a vendor's simulator decodes, and encodes again", () => {
  const url = `${PREFIX}dRffi3xxJthm0j1J4W8`;
  assert.deepEqual(decodeVerificationUrl(url), {
    fdmId: "FDM02000425",
    totalCounter: 23,
    signatureBits: 36,
    signatureStart: "76E9A6C0F",
  });
  assert.equal(encodeVerificationUrl("FDM02000425", 23, hex("76E9A6C0F0")), url);
});

Deno.test("whatever is encoded comes back, whether 32, 36 or 40 bits fit", () => {
  const sizes = new Set();
  const signatures = Array.from(
    { length: 500 },
    (_, seed) => createHash("sha512").update(`${seed}`).digest(),
  );
  for (
    const [index, signature] of [...signatures, hex("0000000000"), hex("FFFFFFFFFF")].entries()
  ) {
    const decoded = decodeVerificationUrl(
      encodeVerificationUrl("SLD01234567", index + 1, signature),
    );
    assert.deepEqual([decoded.fdmId, decoded.totalCounter], ["SLD01234567", index + 1]);
    assert.equal(
      decoded.signatureStart,
      signature.toHex().toUpperCase().slice(0, decoded.signatureBits / 4),
    );
    sizes.add(decoded.signatureBits);
  }
  assert.deepEqual([...sizes].sort(), [32, 36, 40]);
});

Deno.test("long runs of equal bits leave room for only 28 bits of the signature", () => {
  const url = encodeVerificationUrl("AAA00000000", 4, hex("FF0000B900"));
  assert.equal(url, `${PREFIX}Fy002tx1111u00000Fi`);
  assert.equal(decodeVerificationUrl(url).signatureStart, "FF0000B");
});

Deno.test("the code may come alone, or as a scanner or a person gives it", () => {
  for (const prefix of ["", " ", "gs2.be/", "HTTPS://WWW.GS2.BE/"]) {
    assert.equal(decodeVerificationUrl(`${prefix}viXnmc1vvqGaMAS8MJV\r\n`).fdmId, "FDM01000001");
  }
});

Deno.test("an invalid code is refused with the reason", () => {
  const signature = hex("9B21C709BF");
  for (
    const [text, reason] of [
      ["", /19 characters, not 0/],
      ["viXnmc1vvqGaMAS8MJ", /19 characters, not 18/],
      ["viXnmc1vvqGaMAS8MJV0", /19 characters, not 20/],
      ["https://example.com/viXnmc1vvqGaMAS8MJV", /URL must be https:\/\/www.gs2.be\//],
      ["viXn-c1vvqGaMAS8MJV", /character 5 /],
      ["0".repeat(19), /ends before its counter/],
      ["dRffi3xxJthm0j1J4W9", /padding is not zero/],
      [encodeVerificationUrl("FDM01000001", 0, signature), /counter is 0, not 1 to 999999999/],
      [encodeVerificationUrl("FDM01000001", 1e9, signature), /counter is 1000000000/],
      [encodeVerificationUrl("FDM100000000", 1, signature), /FDM100000000, which is no fdmId/],
    ]
  ) assert.match(decodeVerificationUrl(text).reason, reason);
});
