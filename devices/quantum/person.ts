import type { Gesture } from "../../bus/user.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { readUsers, type User } from "./memory.ts";
import { SETTINGS } from "./settings.ts";

/** What the automatic user does. Even one who denies everything unlocks the device. */
export function answerPrompt(
  prompt: string,
  approving: boolean,
  storage: StorageReader,
): Gesture[] {
  const settings = readSettings(SETTINGS, storage);
  const users = readUsers(storage);
  if (prompt === "pin") {
    return type((users.find(({ name }) => name === settings.user) ?? users[0]).pin);
  }
  if (!approving) return [{ button: "cancel" }];
  if (prompt === "new-pin") return type(unusedPin(users));
  if (prompt === "backup-key") return type(settings["backup-key"]);
  return [{ button: "ok" }];
}

function type(text: string): Gesture[] {
  return [{ signal: "pin", text }];
}

function unusedPin(users: readonly User[]): string {
  let pin = Number(SETTINGS.pin.default);
  while (users.some((user) => user.pin === String(pin))) pin++;
  return String(pin);
}
