import { type Commands, confirm, type Context, type Outcome, select } from "../command.ts";
import { invalid, Refusal } from "../errors.ts";
import { fitsMemory, MAX_PASSWORDS } from "../memory.ts";
import { describeName, isName, readInteger, toInteger } from "../message.ts";
import { checkSeeded } from "./system.ts";

const MAX_NAME = 20;
const MAX_LENGTH = 1000;
/** One for each bit of `Symbols`, lowest first. */
const ALPHABETS = [
  "abcdefghijklmnopqrstuvwxyz",
  "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
  "0123456789",
  "~!@#$%^&*()-+_=[]{}",
];
const ESCAPE = /\\([trfn\\])/g;
const ESCAPED: Readonly<Record<string, string>> = {
  t: "\t",
  r: "\r",
  f: "\f",
  n: "\n",
  "\\": "\\",
};

export const PASSWORD_COMMANDS: Commands = {
  GetPasswords: { access: "unlocked", run: getPasswords },
  GetPasswordData: { access: "unlocked", run: getPasswordData },
  AddPassword: { access: "user", failure: "addPassword", run: addPassword },
  DelPassword: { access: "unlocked", failure: "deletePassword", run: deletePassword },
};

function getPasswords({ session }: Context): Outcome {
  return {
    Max: MAX_PASSWORDS,
    Passwords: session.readVault().passwords.map(({ name, factor }, position) => ({
      Name: name,
      TwoFA: factor?.type ?? "NONE",
      Index: position + 1,
    })),
  };
}

function getPasswordData(context: Context): Outcome {
  const password = select(context.request, context.session.readVault().passwords);
  if (password instanceof Refusal) return password;
  return confirm(context, "Send password?", password.name) ??
    { Name: password.name, Password: password.text, TwoFA: password.factor?.type ?? "NONE" };
}

function addPassword(context: Context): Outcome {
  const { request, session } = context;
  const { Name: name } = request;
  const vault = session.readVault();
  if (typeof name !== "string") return invalid("Name", "text");
  if (!isName(name, MAX_NAME)) {
    return new Refusal("invalidPasswordName", `Name must be ${describeName(MAX_NAME)}`);
  }
  if (vault.passwords.some((password) => password.name === name)) {
    return new Refusal("passwordExists", `there is already a password named ${name}`);
  }
  if (vault.passwords.length >= MAX_PASSWORDS) {
    return new Refusal("passwordsFull", `a user holds at most ${MAX_PASSWORDS} passwords`);
  }
  const text = "Rnd" in request ? generate(context) : readPassword(request.Password);
  if (text instanceof Refusal) return text;
  vault.passwords.push({ name, text });
  if (!fitsMemory(vault)) return new Refusal("addPassword", "the user's memory is full");
  session.save(vault);
  return {};
}

function generate(context: Context): string | Refusal {
  const { request, hardware: { random } } = context;
  const length = toInteger(request.Rnd, 1, MAX_LENGTH);
  if (length === undefined) {
    return new Refusal("passwordLength", `Rnd must be a length from 1 to ${MAX_LENGTH}`);
  }
  const symbols = readInteger(request, "Symbols", 1, 2 ** ALPHABETS.length - 1);
  if (symbols instanceof Refusal) return symbols;
  const alphabet = ALPHABETS.filter((_, bit) => symbols >> bit & 1).join("");
  return checkSeeded(context) ??
    Array.from({ length }, () => alphabet[random.below(alphabet.length)]).join("");
}

/** The vendor's client writes a tab as a backslash and a t, and expects a real tab back. */
function readPassword(given: unknown): string | Refusal {
  if (typeof given !== "string") return invalid("Password", "text, unless Rnd is given");
  if (given.replace(ESCAPE, "").includes("\\")) {
    return new Refusal("unescapedSymbol", "a backslash must come before t, r, f, n or a backslash");
  }
  const text = given.replace(ESCAPE, (_, letter: string) => ESCAPED[letter]);
  if (/[^ -~\xa0-\xff\t\r\f\n]/.test(text)) {
    return new Refusal("invalidPassword", "Password must be printable ISO 8859-1");
  }
  if (text.length >= 1 && text.length <= MAX_LENGTH) return text;
  return new Refusal("passwordLength", `Password must have 1 to ${MAX_LENGTH} characters`);
}

function deletePassword(context: Context): Outcome {
  const vault = context.session.readVault();
  const password = select(context.request, vault.passwords);
  if (password instanceof Refusal) return password;
  const question = confirm(context, "Delete password?", password.name);
  if (question) return question;
  const passwords = vault.passwords.filter((other) => other !== password);
  context.session.save({ ...vault, passwords });
  return {};
}
