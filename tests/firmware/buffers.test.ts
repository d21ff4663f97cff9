import assert from "node:assert/strict";
import { ByteRing, FixedBuffer } from "../../firmware/buffers.ts";

Deno.test("a fixed buffer refuses to overflow and keeps what it had", () => {
  const buffer = new FixedBuffer(4);
  buffer.pushUint16(0x0102);
  assert.throws(() => buffer.appendText("abc"), RangeError);
  buffer.append(Uint8Array.of(9, 3, 4), 1);
  assert.deepEqual([...buffer.toBytes()], [1, 2, 3, 4]);
  assert.equal(buffer.room, 0);
});

Deno.test("a ring says how much it moved, and keeps the order across its wrap", () => {
  const ring = new ByteRing(5);
  const source = Uint8Array.from({ length: 100 }, (_, index) => index);
  const target = new Uint8Array(source.length);
  assert.equal(ring.write(source, 0, 9), 5);
  for (let written = 5, read = 0; read < source.length;) {
    read += ring.read(target, read, 3);
    written += ring.write(source, written, source.length - written);
  }
  assert.deepEqual(target, source);
});
