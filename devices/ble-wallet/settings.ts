import { MAX_NAME_BYTES } from "../../bus/ble/gatt.ts";
import { BOOLEAN, hexBytes, matching, oneOf } from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { KEY_SETTINGS } from "./keys.ts";
import { TEA_KEY_BYTES } from "./tea.ts";

export const SETTINGS = {
  dialect: {
    summary: "whose replies to give: the protocol document's, or those the vendor's app expects",
    format: oneOf("document", "app"),
    default: "document",
  },
  name: {
    summary: "the advertised name; the vendor's app looks for LUKKEY in it",
    format: matching(
      new RegExp(`^[ -~]{1,${MAX_NAME_BYTES}}$`),
      `1 to ${MAX_NAME_BYTES} printable ASCII characters`,
    ),
    default: "LUKKEY",
  },
  pin: {
    summary: "the PIN that is typed on the device to unlock it and to sign",
    format: matching(/^\d{4,8}$/, "4 to 8 digits"),
    default: "1234",
    secret: true,
  },
  "challenge-key": {
    summary: "the TEA key of the authenticity challenge",
    format: hexBytes(TEA_KEY_BYTES),
    default: "00001234".repeat(4),
    secret: true,
  },
  "account-id": {
    summary: "the account id; random unless given",
    format: matching(/^[0-9a-f]{8}$/i, "8 hex digits"),
    optional: true,
    identifying: true,
    factory: true,
  },
  empty: {
    summary: "make a device with no wallet, which says N when it pairs",
    format: BOOLEAN,
    default: "false",
    factory: true,
  },
  ...KEY_SETTINGS,
} as const satisfies Settings;

export type WalletSettings = StoredValuesOf<typeof SETTINGS>;
