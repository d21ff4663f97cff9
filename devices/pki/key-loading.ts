/** Private keys arrive in parts (3.1.5 and 3.1.6). */

import { invert } from "@noble/curves/abstract/modular.js";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { Status } from "../../firmware/card/status.ts";
import { toBigInt } from "../../firmware/codec/bytes.ts";
import { rsaKeyFromPrimes, type RsaPrivateKey } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { type KeySlot, readSlot, updateSlot } from "./memory.ts";
import { KEY_BITS, KEY_PARTS, type KeyPart, MAX_KEY_ID_BYTES, type Role } from "./protocol.ts";
import { refuse } from "./refusal.ts";

const PART_NAMES = Object.keys(KEY_PARTS) as readonly KeyPart[];
const PRIVATE_PARTS = ["p", "q", "dp", "dq", "qi"] as const;

export function putKeyId({ storage, probe }: Hardware, role: Role, command: CommandApdu): number {
  if (command.p2 !== 0) return Status.incorrectParameters;
  if (command.dataLength === 0 || command.dataLength > MAX_KEY_ID_BYTES) {
    return refuse(probe, Status.wrongLength, `a key identifier has 1 to ${MAX_KEY_ID_BYTES} bytes`);
  }
  updateSlot(storage, role, { id: command.data().toHex() });
  return Status.ok;
}

export function putKeyPart({ storage, probe }: Hardware, role: Role, command: CommandApdu): number {
  const name = PART_NAMES.find((name) => KEY_PARTS[name] === command.p2);
  if (name === undefined) return Status.incorrectParameters;
  const isPublic = name === "n" || name === "e";
  const bits = isPublic ? KEY_BITS : KEY_BITS / 2;
  if (command.dataLength === 0 || toBigInt(command.data()) >> BigInt(bits) !== 0n) {
    return refuse(probe, Status.wrongLength, `this part of a key has 1 to ${bits} bits`);
  }
  if (isPublic) return Status.ok;
  const parts = { ...readSlot(storage, role).parts, [name]: command.data().toHex() };
  updateSlot(storage, role, { parts, key: assemble(parts) });
  return Status.ok;
}

export function partOf(key: RsaPrivateKey, name: KeyPart): Uint8Array {
  return Uint8Array.fromBase64(key[name], { alphabet: "base64url" });
}

/** The applet keeps the five private parts only, so the public exponent is worked out from them. */
function assemble(parts: NonNullable<KeySlot["parts"]>): RsaPrivateKey | undefined {
  const numbers = PRIVATE_PARTS.map((name) => BigInt(`0x0${parts[name] ?? ""}`));
  const [p, q, dp] = numbers;
  if (numbers.includes(0n) || (p * q).toString(2).length !== KEY_BITS) return undefined;
  const exponent = inverseOf(dp, p - 1n);
  const key = exponent === undefined ? undefined : rsaKeyFromPrimes(p, q, exponent);
  const agrees = key &&
    PRIVATE_PARTS.every((name, index) => toBigInt(partOf(key, name)) === numbers[index]);
  return agrees ? key : undefined;
}

function inverseOf(value: bigint, modulus: bigint): bigint | undefined {
  try {
    return invert(value, modulus);
  } catch {
    return undefined;
  }
}
