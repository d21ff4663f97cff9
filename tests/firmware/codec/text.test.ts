import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32 } from "../../../firmware/codec/crc.ts";
import { decodeTextFile, encodeUtf8 } from "../../../firmware/codec/text.ts";

Deno.test("a text file reads the same in every encoding and line ending", () => {
  for (const text of ["é\nb\n", "\ufeffé\r\nb\r\n", "é\rb\r"]) {
    const wide = () => Buffer.from(text, "utf16le");
    for (const bytes of [Buffer.from(text), wide(), wide().swap16()]) {
      assert.equal(decodeTextFile(bytes), "é\nb\n");
    }
  }
  assert.equal(decodeTextFile(Uint8Array.of(0x41, 0xff, 0x41)), undefined);
});

Deno.test("CRC-32 gives the published check value", () => {
  assert.equal(crc32(encodeUtf8("123456789")) >>> 0, 0xcbf43926);
});
