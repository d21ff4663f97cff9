import { defineOperation, type Operations } from "../driver.ts";
import { ManagementKey } from "./administrator.ts";
import { PivClient } from "./client.ts";
import {
  administer,
  ADMINISTRATOR,
  CARDHOLDER,
  CHANNEL,
  CIPHER,
  connect,
  logIn,
  MANAGEMENT_KEY,
  pinReference,
} from "./connect.ts";
import { PIN, PUK, Reference } from "./names.ts";

const pin = { summary: "the PIN", format: PIN, secret: true } as const;
const puk = { summary: "the PIN unblocking key", format: PUK, secret: true } as const;
const newPin = { ...pin, summary: "the new PIN" } as const;

const verify = defineOperation({
  summary: "check a PIN",
  parameters: { ...CARDHOLDER, pin, ...CHANNEL },
  async run({ port }, values) {
    await logIn(await connect(port, values), values);
    return { verified: true };
  },
});

const changePin = defineOperation({
  summary: "change a PIN",
  parameters: { ...CARDHOLDER, pin, new: newPin, ...CHANNEL },
  async run({ port }, values) {
    await (await connect(port, values)).change(pinReference(values.global), values.pin, values.new);
    return { changed: true };
  },
});

const changePuk = defineOperation({
  summary: "change the PIN unblocking key",
  parameters: { puk, new: { ...puk, summary: "the new unblocking key" }, ...CHANNEL },
  async run({ port }, values) {
    await (await connect(port, values)).change(Reference.puk, values.puk, values.new);
    return { changed: true };
  },
});

const unblock = defineOperation({
  summary: "set a new PIN with the unblocking key",
  parameters: { puk, new: newPin },
  async run({ port }, values) {
    await (await PivClient.select(port)).unblock(values.puk, values.new);
    return { changed: true };
  },
});

const changeManagementKey = defineOperation({
  summary: "replace key 9B",
  parameters: {
    "new": { summary: "the new key", format: MANAGEMENT_KEY, secret: true },
    "new-algorithm": { summary: "the new key's cipher", format: CIPHER, default: "3des" },
    ...ADMINISTRATOR,
  },
  async run({ port }, values) {
    const key = new ManagementKey(values["new-algorithm"], values.new);
    await key.install(await administer(port, values));
    return { changed: true };
  },
});

export const SECRET_OPERATIONS: Operations = {
  verify,
  "change-pin": changePin,
  "change-puk": changePuk,
  unblock,
  "change-management-key": changeManagementKey,
};
