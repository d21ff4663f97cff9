import { renderUnicodeCompact } from "uqr";

/** The blank margin that ISO/IEC 18004 asks for, in modules. */
const QUIET_ZONE = 4;

/** Two rows of modules to a line. Blocks are the light ones, as suits a dark terminal. */
export function drawQrCode(text: string): string {
  return renderUnicodeCompact(text, { border: QUIET_ZONE });
}
