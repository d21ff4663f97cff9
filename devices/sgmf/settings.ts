/** What `--set` takes. */

import { decimal } from "../../firmware/codec/decimal.ts";
import { BOOLEAN, type Format, integer, matching, separatedBy } from "../../firmware/fields.ts";
import type { Settings, StoredValuesOf } from "../../firmware/settings.ts";
import { MAX_AMOUNT } from "./amounts.ts";
import { TEST_TERMINAL_ID } from "./protocol/test-terminal.ts";

const WEB_ADDRESS: Format<string> = {
  expects: "an http or https URL with no query",
  parse(text) {
    const url = URL.parse(text);
    const plain = url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname;
    return plain ? url.href.replace(/\/+$/, "") : undefined;
  },
};

const COUNT_LIMIT = { format: integer(0, 99_999_999), default: "0", factory: true } as const;
const AMOUNT_LIMIT = { format: decimal(0, MAX_AMOUNT), default: "0", factory: true } as const;

/** They describe a machine that leaves the factory initialised. */
const TEST_TERMINAL = {
  "terminal-id": {
    summary: "the id of a machine that is made without a license",
    format: TEST_TERMINAL_ID,
    default: "999900000001",
    identifying: true,
    factory: true,
  },
  locked: { summary: "whether it starts locked", format: BOOLEAN, default: "false", factory: true },
  "offline-num": { summary: "the most invoices that may await upload; 0 is any", ...COUNT_LIMIT },
  "single-amount": { summary: "the largest total of one invoice; 0 is any", ...AMOUNT_LIMIT },
  "monthly-invoice-quantity": { summary: "the most invoices a month; 0 is any", ...COUNT_LIMIT },
  "monthly-credit-note-num": { summary: "the most credit notes a month; 0 is any", ...COUNT_LIMIT },
  "monthly-credit-note-amount": { summary: "the most credit a month; 0 is any", ...AMOUNT_LIMIT },
} as const satisfies Settings;

export const SETTINGS = {
  license: {
    summary: "a registration code; a machine made with one is blank until the SGMF initialises it",
    format: matching(/^[0-9A-Za-z]{12}$/, "12 letters or digits"),
    optional: true,
    secret: true,
  },
  ...TEST_TERMINAL,
  "server-url": {
    summary: "the SGMF's address; without one the machine dials nothing",
    format: {
      expects: `${WEB_ADDRESS.expects}, or nothing`,
      parse: (text: string) => text === "" ? text : WEB_ADDRESS.parse(text),
    },
    default: "",
  },
  "allow-servers": {
    summary: "the other addresses to which the SGMF may send the machine",
    format: separatedBy(",", WEB_ADDRESS),
    default: "",
  },
  "monitor-interval": {
    summary: "the seconds between two monitoring reports",
    format: integer(1, 86_400),
    default: "900",
  },
  "verification-site": {
    summary: "where a receipt's QR code leads; the machine never dials it",
    format: WEB_ADDRESS,
    default: "http://sgmf.invalid",
  },
} as const satisfies Settings;

export type StoredSettings = StoredValuesOf<typeof SETTINGS>;
