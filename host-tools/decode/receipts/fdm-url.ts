/** The URL in the QR code of a Belgian receipt. */

import { decodeVerificationUrl } from "../../../devices/fdm/verification-url.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { matching, parseAs } from "../../../firmware/fields.ts";
import { type Check, checkEqual, DecodeError, type Format } from "../format.ts";

const SIGNATURE = matching(/^[A-Za-z\d+/]{86}(==)?$/, "a digitalSignature: 64 bytes in base64");

export const format: Format = {
  recognises: (input) => /^(https?:\/\/)?(www\.)?gs2\.be\//i.test(input.text()),
  decode(input, options) {
    const url = input.text();
    const offset = url.lastIndexOf("/") + 1;
    const code = decodeVerificationUrl(url);
    if (code instanceof Malformed) throw new DecodeError(offset, code.reason);
    const { fdmId, totalCounter, signatureStart, signatureBits } = code;
    // These are masked bits, which start and end within characters, so they have no offsets.
    const fields = [
      {
        name: "signature start",
        value: signatureStart.toLowerCase(),
        meaning: `${signatureBits} bits`,
      },
      { name: "FDM id", value: fdmId },
      { name: "total counter", value: totalCounter },
    ];
    return {
      fields: [{
        name: "code",
        offset,
        length: url.length - offset,
        value: url.slice(offset),
        fields,
      }],
      checks: [checkStart(signatureStart.toLowerCase(), options.text("signature"))],
    };
  },
};

function checkStart(start: string, given: string | undefined): Check {
  const name = "signature start";
  if (given === undefined) {
    return { name, ok: null, detail: "give --signature, the event's digitalSignature" };
  }
  const signature = Uint8Array.fromBase64(parseAs("--signature", SIGNATURE, given));
  return checkEqual(name, start, signature.toHex().slice(0, start.length));
}
