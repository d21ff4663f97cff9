import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv, findTlv, parseTlv } from "../../../firmware/codec/tlv.ts";

Deno.test("TLV: tags and lengths of each size", () => {
  const headers = [[0x53, 0, "53 00"], [0x7f49, 127, "7F49 7F"], [0x5fc105, 128, "5FC105 8180"], [
    0x70,
    256,
    "70 820100",
  ], [0x70, 65_536, "70 83010000"]];
  for (const [tag, length, header] of headers) {
    const value = new Uint8Array(length);
    const encoded = hex(header + value.toHex());
    assert.deepEqual(encodeTlv(tag, value), encoded);
    assert.deepEqual(parseTlv(encoded), [{ tag, value, encoded }]);
  }
});

Deno.test("TLV: what is malformed or cut short is refused", () => {
  for (
    const text of [
      "53",
      "5F",
      "5FC1",
      "5FC18105 00",
      "53 02 AA",
      "53 80 0000",
      "53 82 00",
      "53 84 FFFFFFFF",
      "53 85 0000000000",
      "53 00 53",
    ]
  ) {
    assert.equal(parseTlv(hex(text)), undefined, text);
  }
});

Deno.test("TLV: searches chain through templates", () => {
  const template = hex("7C 06 82 00 81 81 01 AA");
  assert.deepEqual(findTlv(findTlv(template, 0x7c), 0x81), hex("AA"));
  assert.equal(findTlv(findTlv(template, 0x7d), 0x81), undefined);
});
