import encodeQr from "qr";
import { encodeGif } from "../../firmware/codec/gif.ts";

const PIXELS_A_MODULE = 4;
/** A URL is mostly ciphertext, which one mask scatters as well as another, so none is sought. */
const MASK = 0;
/** The least that the library allows. */
const BORDER = 1;

/** A GIF in base64, with no margin: the till leaves one on the paper. */
export function drawQrCode(url: string): string {
  const rows = encodeQr(url, "raw", { ecc: "low", border: BORDER, mask: MASK });
  const size = rows.length - 2 * BORDER;
  const modules = new Uint8Array(size * size);
  for (let y = 0; y < size; y++) {
    const row = rows[BORDER + y];
    for (let x = 0; x < size; x++) modules[y * size + x] = row[BORDER + x] ? 1 : 0;
  }
  return encodeGif(modules, size, PIXELS_A_MODULE).toBase64();
}
