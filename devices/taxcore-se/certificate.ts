/** The taxpayer's certificates, with the subject and the extensions that TaxCore gives them. */

import { X509Certificate } from "node:crypto";
import { AsnConvert } from "@peculiar/asn1-schema";
import * as x509 from "@peculiar/asn1-x509";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import {
  ATTRIBUTES,
  type Authority,
  extension,
  issueCertificate,
  type Occasion,
} from "../../firmware/crypto/certificate.ts";
import type { RsaPublicKey } from "../../firmware/crypto/rsa.ts";

const TAXCORE_ARC = "1.3.6.1.4.1.49952";
/** The next two numbers name an environment and a country: the sandbox, and Serbia. */
const OUR_ARC = `${TAXCORE_ARC}.5.8`;
const API_URL = 5;
const TIN = 6;

const PURPOSES = {
  signing: [`${OUR_ARC}.3.33`],
  authentication: [x509.id_kp_clientAuth, `${OUR_ARC}.3.34`],
};

export type Purpose = keyof typeof PURPOSES;

export interface Taxpayer {
  readonly uid: string;
  readonly tin: string;
  readonly businessName: string;
  readonly locationName: string;
  readonly address: string;
  readonly district: string;
  readonly apiUrl: string;
}

/** Gives the certificate's DER. */
export function certify(
  issuer: Authority,
  holder: Taxpayer & { readonly key: RsaPublicKey },
  purpose: Purpose,
  occasion: Occasion,
): Uint8Array {
  return issueCertificate(issuer, {
    subject: {
      ST: holder.district,
      street: holder.address,
      O: holder.businessName,
      OU: holder.locationName,
      serialNumber: holder.uid,
      CN: holder.uid,
    },
    key: holder.key,
    usages: ["digitalSignature"],
    extensions: [
      extension(x509.id_ce_extKeyUsage, new x509.ExtendedKeyUsage(PURPOSES[purpose])),
      extension(`${OUR_ARC}.${API_URL}`, encodeUtf8(holder.apiUrl)),
      extension(`${OUR_ARC}.${TIN}`, encodeUtf8(holder.tin)),
    ],
  }, occasion);
}

/** Reads a certificate of any environment and country. It does not check who issued it. */
export function readCertificate(
  der: Uint8Array,
): Taxpayer & { readonly key: RsaPublicKey } | undefined {
  try {
    const { subject, extensions = [] } = AsnConvert.parse(der, x509.Certificate).tbsCertificate;
    const { kty, n, e } = new X509Certificate(der).publicKey.export({ format: "jwk" });
    const uid = attributeOf(subject, "serialNumber");
    if (kty !== "RSA" || n === undefined || e === undefined || uid === "") return undefined;
    return {
      uid,
      tin: extensionOf(extensions, TIN),
      businessName: attributeOf(subject, "O"),
      locationName: attributeOf(subject, "OU"),
      address: attributeOf(subject, "street"),
      district: attributeOf(subject, "ST"),
      apiUrl: extensionOf(extensions, API_URL),
      key: { kty, n, e },
    };
  } catch {
    return undefined;
  }
}

function attributeOf(subject: x509.Name, name: keyof typeof ATTRIBUTES): string {
  const attributes = [...subject].flatMap((part) => [...part]);
  return attributes.find(({ type }) => type === ATTRIBUTES[name])?.value.toString() ?? "";
}

/** The value is plain text, with no ASN.1 around it. */
function extensionOf(extensions: readonly x509.Extension[], last: number): string {
  const pattern = new RegExp(`^${TAXCORE_ARC.replaceAll(".", "\\.")}\\.\\d+\\.\\d+\\.${last}$`);
  const found = extensions.find(({ extnID }) => pattern.test(extnID));
  return found === undefined ? "" : decodeUtf8(new Uint8Array(found.extnValue.buffer));
}
