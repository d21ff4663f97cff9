import { SECOND } from "../../../firmware/codec/calendar.ts";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { type Commands, confirm, type Context, type Outcome, select } from "../command.ts";
import { invalid, Refusal } from "../errors.ts";
import { fitsMemory, type SecondFactor } from "../memory.ts";
import { MAX_UINT32, type Message, readInteger } from "../message.ts";
import { oneTimeCode, parseBase32 } from "../one-time-code.ts";
import { checkSeeded } from "./system.ts";

const STEP_SECONDS = 30;
const MAX_KEY_BYTES = 64;

export const SECOND_FACTOR_COMMANDS: Commands = {
  Get2FA: { access: "unlocked", run: getCode },
  Add2FA: { access: "user", failure: "addFactor", run: addFactor },
  Del2FA: { access: "unlocked", failure: "deleteFactor", run: deleteFactor },
  IncCntr2FA: { access: "unlocked", failure: "incrementCounter", run: moveCounter },
  SetCntr2FA: { access: "unlocked", failure: "setCounter", run: setCounter },
};

function getCode(context: Context): Outcome {
  const password = select(context.request, context.session.readVault().passwords);
  if (password instanceof Refusal) return password;
  const { name, factor } = password;
  if (factor === undefined) return new Refusal("invalidFactorType", `${name} has no 2FA`);
  const reply = factor.type === "TOTP" ? timedCode(context, factor) : countedCode(factor);
  return reply instanceof Refusal ? reply : confirm(context, "Send 2FA code?", name) ?? reply;
}

function countedCode({ type, key, counter }: SecondFactor): Message {
  const code = type === "U2F" ? "" : oneTimeCode(Uint8Array.fromHex(key), counter);
  return { Code: code, Counter: counter };
}

function timedCode(context: Context, { key }: SecondFactor): Message | Refusal {
  const time = readTime(context);
  if (time instanceof Refusal) return time;
  return {
    Code: oneTimeCode(Uint8Array.fromHex(key), Math.floor(time / STEP_SECONDS)),
    // Seconds gone, not seconds left: so say the specification's example and the vendor's client.
    ValidTime: time % STEP_SECONDS,
  };
}

function readTime({ request, session: { clockOffset }, hardware }: Context): number | Refusal {
  if ("Time" in request) return readInteger(request, "Time", 0, MAX_UINT32);
  if (clockOffset !== undefined) return Math.floor((hardware.clock.now + clockOffset) / SECOND);
  return new Refusal("noCode", "the device does not know the time; give Time, or send SetTime");
}

function addFactor(context: Context): Outcome {
  const vault = context.session.readVault();
  const password = select(context.request, vault.passwords);
  if (password instanceof Refusal) return password;
  const factor = readFactor(context);
  if (factor instanceof Refusal) return factor;
  // Adding needs no button, so it may not destroy a key.
  if (password.factor) return new Refusal("addFactor", `${password.name} has 2FA; send Del2FA`);
  password.factor = factor;
  if (!fitsMemory(vault)) return new Refusal("addFactor", "the user's memory is full");
  context.session.save(vault);
  return {};
}

function readFactor(context: Context): SecondFactor | Refusal {
  const { Type: type, Key: text } = context.request;
  if (type === "U2F") return checkSeeded(context) ?? { type, key: "", counter: 0 };
  if (type !== "HOTP" && type !== "TOTP") {
    return new Refusal("invalidFactorType", "Type must be HOTP, TOTP or U2F");
  }
  const key = typeof text === "string" ? parseBase32(text) : undefined;
  if (key === undefined) return invalid("Key", "Base32");
  if (key.length === 0 || key.length > MAX_KEY_BYTES) {
    return new Refusal("factorKeyLength", `Key must hold 1 to ${MAX_KEY_BYTES} bytes`);
  }
  return { type, key: formatHex(key), counter: 0 };
}

function deleteFactor(context: Context): Outcome {
  const vault = context.session.readVault();
  const password = select(context.request, vault.passwords);
  if (password instanceof Refusal) return password;
  if (!password.factor) return new Refusal("deleteFactor", `${password.name} has no 2FA`);
  const question = confirm(context, "Delete 2FA?", password.name);
  if (question) return question;
  delete password.factor;
  context.session.save(vault);
  return {};
}

function setCounter(context: Context): Outcome {
  const counter = readInteger(context.request, "Counter", 0, MAX_UINT32);
  return counter instanceof Refusal ? counter : moveCounter(context, counter);
}

/** To `target`, or else up by one. */
function moveCounter(context: Context, target?: number): Outcome {
  const vault = context.session.readVault();
  const password = select(context.request, vault.passwords);
  if (password instanceof Refusal) return password;
  const { name, factor } = password;
  if (factor === undefined || factor.type === "TOTP") {
    return new Refusal("invalidFactorType", "only HOTP and U2F have a counter");
  }
  factor.counter = target ?? factor.counter + 1;
  if (factor.counter > MAX_UINT32) return new Refusal("incrementCounter", "the counter is full");
  const question = confirm(context, `Set 2FA counter to ${factor.counter}?`, name);
  if (question) return question;
  context.session.save(vault);
  return countedCode(factor);
}
