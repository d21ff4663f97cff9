import { SECOND } from "../../../firmware/codec/calendar.ts";
import { type Commands, confirm, type Context, type Outcome, Question } from "../command.ts";
import { Refusal } from "../errors.ts";
import {
  BOOT_MODE,
  MAX_PASSWORDS,
  MAX_USER_NAME,
  MAX_USERS,
  MAX_WALLETS,
  PIN_PATTERN,
  readUsers,
  SEEDED,
  SERIAL,
  type User,
  USERS,
  vaultCell,
} from "../memory.ts";
import { checkFlags, describeName, isName, MAX_UINT32, readInteger, Version } from "../message.ts";

const SEEDING_PRESSES = 8;

export const SYSTEM_COMMANDS: Commands = {
  GetStatus: { access: "anyone", run: getStatus },
  SetTime: { access: "anyone", run: setTime },
  Restart: { access: "unlocked", run: restart },
  SetBootMode: { access: "unlocked", run: setBootMode },
  AddUser: { access: "unlocked", run: addUser },
  InitRnd: { access: "unlocked", run: initialiseSeed },
  ClearMemory: { access: "administrator", failure: "memoryNotClean", run: clearMemory },
};

export function checkSeeded({ hardware }: Context): Refusal | undefined {
  if (SEEDED.read(hardware.storage)) return undefined;
  return new Refusal("notSeeded", "this command needs random numbers; send InitRnd first");
}

function getStatus({ hardware: { storage }, session }: Context): Outcome {
  const { wallets, passwords } = session.readVault();
  const pinOk = session.state === "unlocked" || session.state === "empty";
  return {
    Product: "Quantum",
    Mode: session.state === "bootloader" ? "boot" : "pc",
    PinOk: pinOk,
    Empty: readUsers(storage).length === 0,
    Activated: true,
    FirmwareVersion: new Version(1.2),
    BootVersion: new Version(1.0),
    Name: session.user?.name ?? "",
    Admin: session.user?.administrator ?? false,
    WalletsCount: wallets.length,
    PasswordsCount: passwords.length,
    MaxWallets: MAX_WALLETS,
    MaxPasswords: MAX_PASSWORDS,
    RndInited: pinOk && SEEDED.read(storage) === true,
    Serial: SERIAL.require(storage),
  };
}

function setTime({ hardware, session, request }: Context): Outcome {
  const time = readInteger(request, "Time", 0, MAX_UINT32);
  if (time instanceof Refusal) return time;
  session.clockOffset = time * SECOND - hardware.clock.now;
  return {};
}

function restart({ session }: Context): Outcome {
  session.restartSoon();
  return {};
}

function setBootMode(context: Context): Outcome {
  BOOT_MODE.write(context.hardware.storage, true);
  return restart(context);
}

function addUser({ hardware: { storage }, session, request, answers }: Context): Outcome {
  const users = readUsers(storage);
  const name = typeof request.Name === "string" ? request.Name : "";
  const refusal = checkFlags(request, "Admin") ?? checkNewUser(name, users);
  if (refusal) return refusal;
  const [pin, repeated] = answers;
  if (pin === undefined) return new Question("new-pin", [`New user ${name}`, "Enter PIN"]);
  if (!PIN_PATTERN.test(pin)) return new Refusal("pinMismatch", "a PIN has 4 to 16 digits");
  if (repeated === undefined) return new Question("new-pin", [`New user ${name}`, "Repeat PIN"]);
  if (repeated !== pin) return new Refusal("pinMismatch", "the two PINs differ");
  if (session.findUser(pin)) return new Refusal("pinMismatch", "another user has that PIN");
  const mayPromote = session.user?.administrator ?? true;
  const user = { name, administrator: mayPromote && request.Admin === true, pin };
  USERS.write(storage, [...users, user]);
  session.logIn(user);
  return {};
}

function checkNewUser(name: string, users: readonly User[]): Refusal | undefined {
  if (!isName(name, MAX_USER_NAME)) {
    return new Refusal("invalidUserName", `Name must be ${describeName(MAX_USER_NAME)}`);
  }
  if (users.some((user) => user.name === name)) {
    return new Refusal("invalidUserName", `there is already a user named ${name}`);
  }
  if (users.length < MAX_USERS) return undefined;
  return new Refusal("invalidUserName", `the device holds at most ${MAX_USERS} users`);
}

/** The presses only open the gate: randomness stays the board's, so that a run can be repeated. */
function initialiseSeed({ hardware, answers }: Context): Outcome {
  const left = SEEDING_PRESSES - answers.length;
  if (left > 0) return new Question("entropy", ["Random seed", `Press OK: ${left} to go`]);
  SEEDED.write(hardware.storage, true);
  return {};
}

function clearMemory(context: Context): Outcome {
  const question = confirm(context, "Clear memory?", "All users will be erased");
  if (question) return question;
  const { storage } = context.hardware;
  for (const { name } of readUsers(storage)) vaultCell(name).remove(storage);
  USERS.remove(storage);
  SEEDED.remove(storage);
  context.session.logOut();
  return {};
}
