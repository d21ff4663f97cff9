/** The containers that hold X.509 certificates (SP 800-73-4 Part 1, appendix A). */

import { X509Certificate } from "node:crypto";
import { gunzipSync } from "node:zlib";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeTlv, findTlv } from "../../../firmware/codec/tlv.ts";
import { Failure } from "../../../firmware/errors.ts";
import { field, type PivClient } from "./client.ts";

const Tag = { certificate: 0x70, information: 0x71, errorDetection: 0xfe } as const;
const UNCOMPRESSED = 0x00;
const GZIP = 0x01;
const MAX_CERTIFICATE_BYTES = 65_536;

export async function readCertificate(
  piv: PivClient,
  object: number,
): Promise<X509Certificate | undefined> {
  const container = await piv.read(object);
  if (!container?.length) return undefined;
  const stored = field(container, Tag.certificate, `certificate in ${object.toString(16)}`);
  const compressed = findTlv(container, Tag.information)?.[0] === GZIP;
  try {
    const limit = { maxOutputLength: MAX_CERTIFICATE_BYTES };
    return new X509Certificate(compressed ? gunzipSync(stored, limit) : stored);
  } catch {
    throw new Failure(`object ${object.toString(16)} does not hold an X.509 certificate`);
  }
}

export function writeCertificate(piv: PivClient, object: number, der: Uint8Array): Promise<void> {
  const fields = [
    encodeTlv(Tag.certificate, der),
    encodeTlv(Tag.information, Uint8Array.of(UNCOMPRESSED)),
    encodeTlv(Tag.errorDetection),
  ];
  return piv.write(object, concatenate(fields));
}
