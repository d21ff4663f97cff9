import { encode } from "uqr";
import { encodeGif } from "../../firmware/codec/gif.ts";

const PIXELS_A_MODULE = 4;
/** A URL is mostly ciphertext, which one mask scatters as well as another, so none is sought. */
const MASK = 0;

/** A GIF in base64, with no margin: the till leaves one on the paper. */
export function drawQrCode(url: string): string {
  const { size, data } = encode(url, { ecc: "L", border: 0, maskPattern: MASK });
  const side = size * PIXELS_A_MODULE;
  const pixels = new Uint8Array(side * side);
  for (const [index, modules] of data.entries()) {
    const start = index * PIXELS_A_MODULE * side;
    for (let x = 0; x < side; x++) pixels[start + x] = Number(modules[x / PIXELS_A_MODULE | 0]);
    for (let y = 1; y < PIXELS_A_MODULE; y++) {
      pixels.copyWithin(start + y * side, start, start + side);
    }
  }
  return encodeGif(pixels, side).toBase64();
}
