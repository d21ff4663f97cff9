import { BOOLEAN, type Format, matching } from "../../firmware/fields.ts";
import type { Settings } from "../../firmware/settings.ts";
import { MAX_USER_NAME, PIN_PATTERN } from "./memory.ts";
import { describeName, isName } from "./message.ts";

const USER_NAME: Format<string> = {
  expects: describeName(MAX_USER_NAME),
  parse: (text) => isName(text, MAX_USER_NAME) ? text : undefined,
};

export const SETTINGS = {
  serial: {
    summary: "the serial number; random unless given",
    format: matching(/^[0-9a-f]{24}$/i, "24 hex digits"),
    optional: true,
    identifying: true,
    factory: true,
  },
  empty: {
    summary: "a new device, with no user and no random seed",
    format: BOOLEAN,
    default: "false",
    factory: true,
  },
  user: {
    summary: "the first user's name, and whom the automatic user logs in as",
    format: USER_NAME,
    default: "User 1",
  },
  pin: {
    summary: "the first user's PIN",
    format: matching(PIN_PATTERN, "4 to 16 digits"),
    default: "1234",
    secret: true,
    factory: true,
  },
  "backup-key": {
    summary: "what the automatic user types when asked for a backup's key",
    format: matching(/^.+$/, "one line of text"),
    default: "12345678",
    secret: true,
  },
} as const satisfies Settings;
