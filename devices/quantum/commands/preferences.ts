import { type Commands, confirm, type Context, type Outcome } from "../command.ts";
import { type ErrorName, invalid, Refusal } from "../errors.ts";
import type { Preferences } from "../memory.ts";
import { toInteger } from "../message.ts";

const DAY_SECONDS = 86400;

const LIMITS: readonly [field: keyof Preferences, maximum: number, error: ErrorName][] = [
  ["Lang", 1, "language"],
  ["Rotate", 1, "rotate"],
  ["DefaultMode", 1, "defaultMode"],
  ["AutoLogout", DAY_SECONDS, "autoLogout"],
  ["ScreenSaver", DAY_SECONDS, "screenSaver"],
  ["PrintDelay", 1000, "printDelay"],
];

export const PREFERENCE_COMMANDS: Commands = {
  GetSettings: { access: "unlocked", run: ({ session }) => session.readVault().preferences },
  SetSettings: { access: "user", run: setSettings },
};

function setSettings(context: Context): Outcome {
  const { session, request } = context;
  const vault = session.readVault();
  const given = LIMITS.filter(([field]) => field in request);
  if (given.length === 0) return invalid("SetSettings", "given a field of GetSettings");
  for (const [field, maximum, error] of given) {
    const value = toInteger(request[field], 0, maximum);
    if (value === undefined) return new Refusal(error, `${field} must be from 0 to ${maximum}`);
    vault.preferences[field] = value;
  }
  const question = confirm(context, "Change settings?");
  if (question) return question;
  session.save(vault);
  return {};
}
