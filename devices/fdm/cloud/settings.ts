import { CERTIFICATE } from "../../../firmware/crypto/pem.ts";
import type { Format } from "../../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../../firmware/settings.ts";

const CLOUD_URL: Format<string> = {
  expects: "an https URL with no query, or nothing",
  parse(text) {
    if (text === "") return text;
    const url = URL.parse(text);
    const plain = url?.protocol === "https:" && url.href === url.origin + url.pathname;
    return plain ? url.href.replace(/\/+$/, "") : undefined;
  },
};

export const CLOUD_SETTINGS = {
  "cloud-url": {
    summary: "the cloud service's address; without one the module dials nothing",
    format: CLOUD_URL,
    default: "",
  },
  "cloud-trust": {
    summary: "the authority behind the cloud service's certificate",
    format: CERTIFICATE,
    optional: true,
  },
} as const satisfies Settings;

export type CloudSettings = StoredValuesOf<typeof CLOUD_SETTINGS>;
