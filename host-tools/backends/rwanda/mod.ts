import type { Fields } from "../../../firmware/fields.ts";
import type { Backend } from "../backend.ts";
import { Keyring } from "./keyring.ts";
import { ALL_KEYS, KEY_SETTINGS, loadKeys } from "./keys.ts";
import { operations } from "./operations.ts";
import { ORDER_FIELDS, toOrder } from "./orders.ts";
import { AuthorityServer } from "./server.ts";

const SETTINGS = {
  ...KEY_SETTINGS,
  ...ORDER_FIELDS,
  taskpat: {
    summary: "queues a task that asks for this, to answer the first audit with",
    format: ORDER_FIELDS.taskpat.format,
    optional: true,
  },
} as const satisfies Fields;

export const backend: Backend<typeof SETTINGS> = {
  summary: "the Rwandan tax authority: verifies the receipts of SDCs and VSDCs",
  settings: SETTINGS,
  operations,
  async open(settings, report) {
    const { taskpat } = settings;
    const queue = taskpat === undefined ? [] : [toOrder({ ...settings, taskpat })];
    const hasKeys = settings.image !== undefined || ALL_KEYS.some((name) => settings[name]);
    const keys = hasKeys ? await loadKeys(settings, ALL_KEYS) : undefined;
    return new AuthorityServer(new Keyring(keys, report), queue, report);
  },
};
