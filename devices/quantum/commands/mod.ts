import type { Command, Commands } from "../command.ts";
import { Refusal } from "../errors.ts";
import type { Session } from "../session.ts";
import { BACKUP_COMMANDS } from "./backup.ts";
import { BOOTLOADER_COMMANDS } from "./bootloader.ts";
import { PASSWORD_COMMANDS } from "./passwords.ts";
import { PREFERENCE_COMMANDS } from "./preferences.ts";
import { SECOND_FACTOR_COMMANDS } from "./second-factor.ts";
import { SIGNING_COMMANDS } from "./signing.ts";
import { SYSTEM_COMMANDS } from "./system.ts";
import { WALLET_COMMANDS } from "./wallets.ts";

export const PC_MODE: Commands = {
  ...SYSTEM_COMMANDS,
  ...WALLET_COMMANDS,
  ...SIGNING_COMMANDS,
  ...PASSWORD_COMMANDS,
  ...SECOND_FACTOR_COMMANDS,
  ...PREFERENCE_COMMANDS,
  ...BACKUP_COMMANDS,
};

const BOOT_MODE: Commands = { GetStatus: SYSTEM_COMMANDS.GetStatus, ...BOOTLOADER_COMMANDS };

export function findCommand(name: string, session: Session): Command | undefined {
  const commands = session.state === "bootloader" ? BOOT_MODE : PC_MODE;
  return Object.hasOwn(commands, name) ? commands[name] : undefined;
}

export function checkAccess({ access }: Command, { state, user }: Session): Refusal | undefined {
  if (access === "anyone") return undefined;
  if (state === "locked") {
    return new Refusal("pinRequired", "the device is locked; poll GetStatus until PinOk is true");
  }
  if (access === "user" && user === undefined) {
    return new Refusal("noUser", "the device has no user; send AddUser first");
  }
  if (access === "administrator" && !user?.administrator) {
    return new Refusal("notAdministrator", "only an administrator may send this command");
  }
  return undefined;
}
