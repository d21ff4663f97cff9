import { SECOND } from "../../../firmware/codec/calendar.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { integer, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { QuantumClient } from "./client.ts";
import { INDEX, onDevice, onEntry, UINT32 } from "./common.ts";

const SECRET_TEXT = { format: TEXT, optional: true, secret: true } as const;
const ESCAPES: Readonly<Record<string, string>> = {
  "\\": "\\\\",
  "\t": "\\t",
  "\r": "\\r",
  "\f": "\\f",
  "\n": "\\n",
};

const addPassword = defineOperation({
  summary: "store a password, or have the device make one",
  parameters: {
    name: { summary: "the password's name", format: TEXT },
    password: { ...SECRET_TEXT, summary: "the password, as it is; random if left out" },
    length: { summary: "of a random one", format: integer(1, 1000), default: "20" },
    symbols: {
      summary: "of a random one: add 1 for a-z, 2 for A-Z, 4 for digits, 8 for punctuation",
      format: integer(1, 15),
      default: "15",
    },
  },
  async run({ port }, { name, password, length, symbols }) {
    const source = password === undefined
      ? { Rnd: String(length), Symbols: symbols }
      : { Password: password.replace(/[\\\t\r\f\n]/g, (character) => ESCAPES[character]) };
    return (await QuantumClient.unlocked(port)).add("Password", { Name: name, ...source });
  },
});

const addFactor = defineOperation({
  summary: "give a password a second factor",
  parameters: {
    index: INDEX,
    type: { summary: "its kind", format: oneOf("TOTP", "HOTP", "U2F"), default: "TOTP" },
    key: { ...SECRET_TEXT, summary: "in Base32; U2F has none" },
  },
  async run({ port }, { index, type, key = "" }) {
    if ((type === "U2F") !== (key === "")) {
      throw new UsageError(type === "U2F" ? "U2F takes no key" : `${type} needs a key`);
    }
    const client = await QuantumClient.unlocked(port);
    await client.send("Add2FA", { Index: index, Type: type, Key: key });
    return { added: true };
  },
});

const code = defineOperation({
  summary: "get a password's one-time code",
  parameters: {
    index: INDEX,
    time: { summary: "for TOTP: seconds since 1970, if not now", format: UINT32, optional: true },
  },
  async run(session, { index, time }) {
    const client = await QuantumClient.unlocked(session.port);
    return client.ask("Get2FA", { Index: index, Time: time ?? Math.floor(session.now() / SECOND) });
  },
});

const setCounter = defineOperation({
  summary: "set an HOTP or U2F counter",
  parameters: { index: INDEX, counter: { summary: "the new value", format: UINT32 } },
  async run({ port }, { index, counter }) {
    const client = await QuantumClient.unlocked(port);
    return client.ask("SetCntr2FA", { Index: index, Counter: counter });
  },
});

export const PASSWORD_OPERATIONS: Operations = {
  passwords: onDevice("GetPasswords", "list the passwords"),
  "add-password": addPassword,
  password: onEntry("GetPasswordData", "read a password"),
  "delete-password": onEntry("DelPassword", "delete a password", { deleted: true }),
  "add-2fa": addFactor,
  code,
  "increment-counter": onEntry("IncCntr2FA", "add one to an HOTP or U2F counter"),
  "set-counter": setCounter,
  "delete-2fa": onEntry("Del2FA", "delete a password's second factor", { deleted: true }),
};
