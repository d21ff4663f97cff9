import encodeQr from "qr";

/** The blank margin that ISO/IEC 18004 asks for, in modules. */
const QUIET_ZONE = 4;

/** Two rows of modules to a line. Blocks are the light ones, as suits a dark terminal. */
export function drawQrCode(text: string): string {
  return encodeQr(text, "ascii", { ecc: "low", border: QUIET_ZONE }).trimEnd();
}
