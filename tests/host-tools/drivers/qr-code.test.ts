import assert from "node:assert/strict";
import jsQR from "jsqr";
import { drawQrCode } from "../../../host-tools/drivers/qr-code.ts";

const SCALE = 4;

/** What a camera sees of a dark terminal. */
function photograph(drawing) {
  const rows = drawing.split("\n").flatMap((line) =>
    ["█▀", "█▄"].map((lit) => [...line].map((block) => lit.includes(block) ? 255 : 0))
  );
  const enlarge = (list) => list.flatMap((item) => Array(SCALE).fill(item));
  const pixels = enlarge(rows).flatMap(enlarge).flatMap((grey) => [grey, grey, grey, 255]);
  return [Uint8ClampedArray.from(pixels), rows[0].length * SCALE, rows.length * SCALE];
}

Deno.test("another library reads the drawing back", () => {
  const url = "https://www.gs2.be/viXnmc1vvqGaMAS8MJV";
  const code = jsQR(...photograph(drawQrCode(url)), { inversionAttempts: "dontInvert" });
  assert.equal(code.data, url);
});
