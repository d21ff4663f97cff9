import { readCertificate } from "../../../devices/taxcore-se/certificate.ts";
import { TIN_TEXT } from "../../../devices/taxcore-se/settings.ts";
import { decodeTextFile } from "../../../firmware/codec/text.ts";
import { CERTIFICATE } from "../../../firmware/crypto/pem.ts";
import { RSA_PUBLIC_KEY } from "../../../firmware/crypto/rsa-2048.ts";
import type { RsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { parseAs } from "../../../firmware/fields.ts";
import { readInput } from "../../system/files.ts";
import type { Options } from "../format.ts";

export interface Signer {
  readonly key: RsaPublicKey;
  readonly tin: string;
  /** The card's id, which only a certificate tells. */
  readonly uid?: string;
}

/** The card that `--key` and `--tin` describe, if they were given. */
export function readSigner(options: Options): Signer | undefined {
  const path = options.text("key");
  if (path === undefined) {
    if (options.has("tin")) throw new UsageError("--tin needs --key");
    return undefined;
  }
  const bytes = readInput(path);
  const text = decodeTextFile(bytes) ?? "";
  const certificate = readCertificate(CERTIFICATE.parse(text) ?? bytes);
  const key = certificate?.key ?? RSA_PUBLIC_KEY.parse(text);
  if (key === undefined) {
    throw new UsageError(`${path} is neither a TaxCore certificate nor an RSA-2048 key in PEM`);
  }
  const tin = options.text("tin") ?? certificate?.tin;
  if (!tin) throw new UsageError("give --tin too: the signature covers it, and the URL lacks it");
  return { key, tin: parseAs("--tin", TIN_TEXT, tin), uid: certificate?.uid };
}
