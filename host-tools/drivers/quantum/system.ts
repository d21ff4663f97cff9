import type { Message } from "../../../devices/quantum/message.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { BOOLEAN, type Format, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { QuantumClient, USER_PATIENCE } from "./client.ts";
import { onDevice, UINT32 } from "./common.ts";

const JSON_OBJECT: Format<Message> = {
  expects: "a JSON object",
  parse: (text) => text.trimStart().startsWith("{") ? parseJson(text) as Message : undefined,
};

const status = defineOperation({
  summary: "show the mode, the user and the serial number, even when locked",
  parameters: {},
  run: async ({ port }) => (await QuantumClient.open(port)).send("GetStatus"),
});

const command = defineOperation({
  summary: "send any JSON command, and show the whole reply even if it is an error",
  parameters: { json: { summary: "the request", format: JSON_OBJECT, secret: true } },
  run: async ({ port }, { json }) => (await QuantumClient.open(port)).exchange(json, USER_PATIENCE),
});

const setTime = defineOperation({
  summary: "set the clock",
  parameters: {
    time: { summary: "seconds since 1970, if not now", format: UINT32, optional: true },
  },
  async run(session, { time = Math.floor(session.now() / SECOND) }) {
    await (await QuantumClient.open(session.port)).send("SetTime", { Time: time });
    return { time };
  },
});

const restart = defineOperation({
  summary: "restart the device, which locks it",
  parameters: {},
  async run({ port }) {
    await (await QuantumClient.unlocked(port)).restartWith("Restart");
    return { restarted: true };
  },
});

const addUser = defineOperation({
  summary: "add a user, who chooses a PIN on the device and is logged in",
  parameters: {
    name: { summary: "the user's name", format: TEXT },
    admin: { summary: "make an administrator", format: BOOLEAN, default: "false" },
  },
  async run({ port }, { name, admin }) {
    const client = await QuantumClient.unlocked(port);
    await client.ask("AddUser", { Name: name, Admin: admin });
    const { Name, Admin } = await client.send("GetStatus");
    return { Name, Admin };
  },
});

const SETTING = { format: UINT32, optional: true } as const;

const setSettings = defineOperation({
  summary: "change some of the user's settings",
  parameters: {
    language: { ...SETTING, summary: "0 for English, 1 for Ukrainian" },
    "default-mode": { ...SETTING, summary: "0 to start in the menu, 1 in PC mode" },
    "auto-logout": { ...SETTING, summary: "idle seconds before it locks; 0 for never" },
    "print-delay": { ...SETTING, summary: "milliseconds after each character that it types" },
    "screen-saver": { ...SETTING, summary: "idle seconds before the screen saver" },
    rotate: { ...SETTING, summary: "1 to turn the screen for the left hand" },
  },
  async run({ port }, values) {
    const changes = Object.entries({
      Lang: values.language,
      DefaultMode: values["default-mode"],
      AutoLogout: values["auto-logout"],
      PrintDelay: values["print-delay"],
      ScreenSaver: values["screen-saver"],
      Rotate: values.rotate,
    }).filter(([, value]) => value !== undefined);
    if (changes.length === 0) throw new UsageError("give at least one setting to change");
    const client = await QuantumClient.unlocked(port);
    // The specification's request has every field, so those that stay are sent as they are.
    const settings = { ...await client.send("GetSettings"), ...Object.fromEntries(changes) };
    await client.ask("SetSettings", settings);
    return settings;
  },
});

export const SYSTEM_OPERATIONS: Operations = {
  status,
  command,
  "set-time": setTime,
  restart,
  "add-user": addUser,
  "init-random": onDevice("InitRnd", "make the random seed", { seeded: true }),
  settings: onDevice("GetSettings", "show the user's settings"),
  "set-settings": setSettings,
  "clear-memory": onDevice("ClearMemory", "erase every user", { cleared: true }),
};
