/**
 * Black-and-white GIF images (GIF89a). A general encoder takes twice as long over a QR code as a
 * card takes to sign, while with two colours the dictionary is a small table.
 */

import { FixedBuffer } from "../buffers.ts";
import { concatenate } from "./bytes.ts";
import { hex } from "./hex.ts";
import { encodeLatin1 } from "./text.ts";

/** A palette of two colours, the background's index, square pixels; then white and black. */
const COLOURS = hex("80 00 00 FFFFFF 000000");
const IMAGE_AT_ORIGIN = hex("2C 0000 0000");
const NO_MORE_BLOCKS_OR_IMAGES = hex("00 3B");
const MAX_BLOCK_BYTES = 255;

/** The least that the format allows. */
const PIXEL_BITS = 2;
const CLEAR = 1 << PIXEL_BITS;
const END = CLEAR + 1;
const MAX_CODES = 4096;

/** `pixels` go row by row, each 0 for white or 1 for black. */
export function encodeGif(pixels: Uint8Array, width: number): Uint8Array {
  const height = pixels.length / width;
  const size = Uint8Array.of(width, width >> 8, height, height >> 8);
  const parts = [
    encodeLatin1("GIF89a"),
    size,
    COLOURS,
    IMAGE_AT_ORIGIN,
    size,
    Uint8Array.of(0, PIXEL_BITS),
  ];
  const data = compress(pixels);
  for (let start = 0; start < data.length; start += MAX_BLOCK_BYTES) {
    const block = data.subarray(start, start + MAX_BLOCK_BYTES);
    parts.push(Uint8Array.of(block.length), block);
  }
  return concatenate([...parts, NO_MORE_BLOCKS_OR_IMAGES]);
}

/** LZW. `longer` holds, for each code and pixel, the code of the run that is that pixel longer. */
function compress(pixels: Uint8Array): Uint8Array {
  const output = new CodeWriter(pixels.length);
  const longer = new Uint16Array(2 * MAX_CODES);
  let lastCode = END;
  let run = pixels[0];
  output.write(CLEAR, lastCode);
  for (let index = 1; index < pixels.length; index++) {
    const entry = 2 * run + pixels[index];
    if (longer[entry] !== 0) {
      run = longer[entry];
      continue;
    }
    output.write(run, lastCode);
    run = pixels[index];
    longer[entry] = ++lastCode;
    if (lastCode < MAX_CODES - 1) continue;
    output.write(CLEAR, lastCode);
    longer.fill(0);
    lastCode = END;
  }
  output.write(run, lastCode);
  output.write(END, lastCode + 1);
  return output.finish();
}

/** Packs codes low bit first. */
class CodeWriter {
  private readonly bytes: FixedBuffer;
  private bits = 0;
  private count = 0;

  constructor(pixels: number) {
    this.bytes = new FixedBuffer(pixels + MAX_BLOCK_BYTES);
  }

  /** In as many bits as the highest code so far needs. */
  write(code: number, highest: number): void {
    this.bits |= code << this.count;
    this.count += 32 - Math.clz32(highest);
    for (; this.count >= 8; this.count -= 8, this.bits >>= 8) this.bytes.push(this.bits);
  }

  finish(): Uint8Array {
    if (this.count > 0) this.bytes.push(this.bits);
    return this.bytes.toBytes();
  }
}
