import { CERTIFICATE } from "../../../firmware/crypto/pem.ts";
import { HTTPS_BASE, integer } from "../../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../../firmware/settings.ts";

export const AUTHORITY_SETTINGS = {
  "taxcore-url": {
    summary: "the address of TaxCore.API; without one the E-SDC dials nothing",
    format: HTTPS_BASE,
    default: "",
  },
  "taxcore-trust": {
    summary: "the authority behind TaxCore.API's certificate",
    format: CERTIFICATE,
    optional: true,
  },
  "poll-interval": {
    summary: "the seconds between one online status, which fetches commands, and the next",
    format: integer(1, 300),
    default: "60",
  },
} as const satisfies Settings;

export type AuthoritySettings = StoredValuesOf<typeof AUTHORITY_SETTINGS>;
