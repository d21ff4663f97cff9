import { testTaxCoreKey } from "../../../devices/taxcore-se/test-authority.ts";
import { RSA_PRIVATE_KEY } from "../../../firmware/crypto/rsa-2048.ts";
import type { RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";
import { type Fields, integer, TEXT, type ValuesOf } from "../../../firmware/fields.ts";

export const SETTINGS = {
  state: {
    summary: "the folder for the server's certificates and all it receives",
    format: TEXT,
    default: "taxcore",
  },
  host: {
    summary: "the name or address for a new folder's server certificate, beside loopback's",
    format: TEXT,
    default: "localhost",
  },
  key: {
    summary: "the TaxCore key, instead of the test key that new cards trust",
    format: RSA_PRIVATE_KEY,
    optional: true,
    secret: true,
  },
  "force-status": {
    summary: "answer every package sent online with this status, and keep none",
    format: integer(0, 0xff),
    optional: true,
  },
} as const satisfies Fields;

export type Settings = ValuesOf<typeof SETTINGS>;

export function keyOf({ key }: Settings): RsaPrivateKey {
  return key ?? testTaxCoreKey();
}
