/** What `--set` takes. */

import { integer, matching } from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";

export const SETTINGS = {
  "fdm-id": {
    summary: "the serial number",
    format: matching(/^[A-Z]{3}\d{8}$/, "3 capital letters and 8 digits"),
    default: "FDM01000001",
    factory: true,
  },
  counters: {
    summary: "where every counter starts; 999999999 is followed by 1",
    format: integer(0, 999_999_999),
    default: "0",
    factory: true,
  },
} as const satisfies Settings;

export type StoredSettings = StoredValuesOf<typeof SETTINGS>;
