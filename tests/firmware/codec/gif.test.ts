import assert from "node:assert/strict";
import { GifReader } from "omggif";
import { encodeGif } from "../../../firmware/codec/gif.ts";
import { Random } from "../../../firmware/random.ts";

Deno.test("another library reads back every pixel, across code sizes and full dictionaries", () => {
  const random = new Random(Uint8Array.of(1));
  const sizes = [...Array.from({ length: 300 }, (_, index) => [index + 1, 1]), [400, 300]];
  for (const [width, height] of sizes) {
    const pixels = random.bytes(width * height).map((byte) => byte & 1);
    const gif = new GifReader(encodeGif(pixels, width));
    const colours = new Uint8Array(4 * pixels.length);
    gif.decodeAndBlitFrameRGBA(0, colours);
    assert.deepEqual([gif.width, gif.height], [width, height]);
    assert.deepEqual(pixels.map((_, index) => colours[4 * index] === 0 ? 1 : 0), pixels);
  }
});

Deno.test("a scaled image is the one that its pixels would give", () => {
  const [columns, scale] = [120, 3];
  const side = columns * scale;
  const cells = new Random(Uint8Array.of(1)).bytes(columns ** 2).map((byte) => byte & 1);
  const cellOf = (pixel) => Math.floor(pixel / scale);
  const pixels = new Uint8Array(side ** 2)
    .map((_, index) => cells[cellOf(Math.floor(index / side)) * columns + cellOf(index % side)]);
  assert.deepEqual(encodeGif(cells, columns, scale), encodeGif(pixels, side));
});
