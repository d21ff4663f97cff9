import { encode } from "uqr";
import { encodeGif } from "../../firmware/codec/gif.ts";

const PIXELS_A_MODULE = 4;
/** A URL is mostly ciphertext, which one mask scatters as well as another, so none is sought. */
const MASK = 0;

/** A GIF in base64, with no margin: the till leaves one on the paper. */
export function drawQrCode(url: string): string {
  const { size, data } = encode(url, { ecc: "L", border: 0, maskPattern: MASK });
  const modules = new Uint8Array(size * size);
  for (const [y, row] of data.entries()) {
    for (let x = 0; x < size; x++) modules[y * size + x] = Number(row[x]);
  }
  return encodeGif(modules, size, PIXELS_A_MODULE).toBase64();
}
