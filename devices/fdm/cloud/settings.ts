import { CERTIFICATE } from "../../../firmware/crypto/pem.ts";
import { HTTPS_BASE } from "../../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../../firmware/settings.ts";

export const CLOUD_SETTINGS = {
  "cloud-url": {
    summary: "the cloud service's address; without one the module dials nothing",
    format: HTTPS_BASE,
    default: "",
  },
  "cloud-trust": {
    summary: "the authority behind the cloud service's certificate",
    format: CERTIFICATE,
    optional: true,
  },
} as const satisfies Settings;

export type CloudSettings = StoredValuesOf<typeof CLOUD_SETTINGS>;
