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

/** `cells` go row by row, each 0 for white or 1 for black, and are squares of `scale` pixels. */
export function encodeGif(cells: Uint8Array, columns: number, scale = 1): Uint8Array {
  const width = columns * scale;
  const height = cells.length / columns * scale;
  const size = Uint8Array.of(width, width >> 8, height, height >> 8);
  const parts = [
    encodeLatin1("GIF89a"),
    size,
    COLOURS,
    IMAGE_AT_ORIGIN,
    size,
    Uint8Array.of(0, PIXEL_BITS),
  ];
  const data = compress(cells, columns, scale);
  for (let start = 0; start < data.length; start += MAX_BLOCK_BYTES) {
    const block = data.subarray(start, start + MAX_BLOCK_BYTES);
    parts.push(Uint8Array.of(block.length), block);
  }
  return concatenate([...parts, NO_MORE_BLOCKS_OR_IMAGES]);
}

function compress(cells: Uint8Array, columns: number, scale: number): Uint8Array {
  const compressor = new Compressor(scale, cells.length * scale * scale);
  for (let start = 0; start < cells.length; start += columns) {
    const row = cells.subarray(start, start + columns);
    for (let line = 0; line < scale; line++) compressor.addLine(row);
  }
  return compressor.finish();
}

/** LZW. Its tables are indexed by twice a run's code plus a colour, and hold 0 for no code. */
class Compressor {
  private readonly output: CodeWriter;
  /** The code of the run that is one pixel longer. */
  private readonly pixelLonger = new Uint16Array(2 * MAX_CODES);
  /** A short cut: the code of the run that is a cell's width longer. */
  private readonly cellLonger = new Uint16Array(2 * MAX_CODES);
  private lastCode = END;
  /** CLEAR stands for the empty run, which a pixel turns into that pixel's own code. */
  private run = CLEAR;

  constructor(private readonly scale: number, pixels: number) {
    this.output = new CodeWriter(pixels);
    this.output.write(CLEAR, END);
  }

  addLine(row: Uint8Array): void {
    const { cellLonger } = this;
    let { run } = this;
    for (let x = 0; x < row.length; x++) {
      run = cellLonger[2 * run + row[x]] || this.addPixels(run, row[x]);
    }
    this.run = run;
  }

  finish(): Uint8Array {
    this.output.write(this.run, this.lastCode);
    this.output.write(END, this.lastCode + 1);
    return this.output.finish();
  }

  /** Gives the run that is left after a cell's width of `colour`. */
  private addPixels(start: number, colour: number): number {
    let run = start;
    let unbroken = true;
    for (let count = 0; count < this.scale; count++) {
      const longer = this.pixelLonger[2 * run + colour];
      if (longer === 0) {
        if (run !== CLEAR) this.endRun(run, colour);
        unbroken = false;
      }
      run = longer || colour;
    }
    if (unbroken) this.cellLonger[2 * start + colour] = run;
    return run;
  }

  private endRun(run: number, nextColour: number): void {
    this.output.write(run, this.lastCode);
    this.pixelLonger[2 * run + nextColour] = ++this.lastCode;
    if (this.lastCode < MAX_CODES - 1) return;
    this.output.write(CLEAR, this.lastCode);
    this.pixelLonger.fill(0);
    this.cellLonger.fill(0);
    this.lastCode = END;
  }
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
