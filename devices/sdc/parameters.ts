/** Reading and writing the parameters of 19.11, and the activation that locks some of them. */

import { formatDecimal } from "../../firmware/codec/decimal.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import type { Setting } from "../../firmware/settings.ts";
import { quote } from "../../firmware/suggest.ts";
import { ecb } from "./cipher.ts";
import { checkParts } from "./health.ts";
import type { Memory } from "./memory.ts";
import { ErrorCode, Refusal } from "./protocol.ts";
import { WIRE_TIME } from "./receipt.ts";
import { type ParameterName, PARAMETERS } from "./settings.ts";

const BLOCK_BYTES = 16;
const CHECK_VALUE_BYTES = 3;

/** Any letter case will do, since a real driver sends everything in capitals. */
export function findParameter(text: string): ParameterName | Refusal {
  const name = text.toLowerCase();
  if (Object.hasOwn(PARAMETERS, name)) return name as ParameterName;
  // Only the first word is repeated: what follows a mistyped comma may be a key.
  const [word] = /^[a-z]{0,12}\d?/i.exec(text)!;
  return new Refusal(ErrorCode.wrongFormat, `there is no parameter named ${quote(word)}`);
}

export function readParameter(memory: Memory, name: ParameterName): string {
  const { identity, keys, settings } = memory.contents;
  switch (name) {
    case "td":
      return WIRE_TIME.format(memory.now);
    case "tin":
      return identity.tin;
    case "ssn":
      return identity.serial;
    case "key":
    case "intkey":
    case "shakey":
      return checkValue(keys[name]);
    case "vr1":
    case "vr2":
    case "vr3":
    case "vr4":
      return formatDecimal(settings[name]);
    case "tasksd":
    case "tasked":
      return WIRE_TIME.format(settings[name]);
    default:
      return String(settings[name]);
  }
}

export function writeParameter(
  memory: Memory,
  name: ParameterName,
  text: string,
): Refusal | undefined {
  const refusal = checkWrite(memory, name, text);
  if (refusal) return refusal;
  if (name === "td") {
    memory.setClock(WIRE_TIME.parse(text)!);
  } else if (name === "tin") {
    memory.changeIdentity({ tin: text });
  } else if (name === "key" || name === "intkey" || name === "shakey") {
    const key = formatHex(PARAMETERS[name].format.parse(text)!);
    memory.changeIdentity({ keys: { ...memory.contents.identity.keys, [name]: key } });
  } else {
    memory.changeSettings({ [name]: text });
  }
  return undefined;
}

export function activate(memory: Memory): Refusal | undefined {
  if (memory.contents.identity.activated) {
    return new Refusal(ErrorCode.alreadyActivated, "the device is activated already");
  }
  const fault = checkParts(memory, "sim", "modem", "hardware");
  if (!fault) memory.changeIdentity({ activated: true });
  return fault;
}

function checkWrite(memory: Memory, name: ParameterName, text: string): Refusal | undefined {
  const { format, factory, secret }: Setting = PARAMETERS[name];
  if (name === "ssn") return new Refusal(ErrorCode.wrongFormat, "ssn can only be read");
  if (format.parse(text) === undefined) {
    const given = secret ? "" : `, not ${quote(text)}`;
    return new Refusal(ErrorCode.wrongFormat, `${name} must be ${format.expects}${given}`);
  }
  if (factory && memory.contents.identity.activated) {
    return new Refusal(ErrorCode.alreadyActivated, `${name} cannot be written after activation`);
  }
  return checkParts(memory, "hardware");
}

/** A stand-in for the checksum that 19.11 does not define: the customary key check value. */
function checkValue(key: Uint8Array): string {
  const block = ecb(key, { disablePadding: true }).encrypt(new Uint8Array(BLOCK_BYTES));
  return formatHex(block.subarray(0, CHECK_VALUE_BYTES));
}
