/** What PIV traffic shows of its codes and keys. */

import { CODE_BYTES } from "../../../devices/piv/cardholder.ts";
import { fingerprintsMatch } from "../../../devices/piv/matcher.ts";
import { CREDENTIALS } from "../../../devices/piv/memory.ts";
import { Instruction, Reference, SECURE_CLASS, Slot } from "../../../devices/piv/protocol.ts";
import type { CommandApdu } from "../../../firmware/card/apdu.ts";
import { saysTriesLeft, Status } from "../../../firmware/card/status.ts";
import { toBigInt } from "../../../firmware/codec/bytes.ts";
import { findTlv } from "../../../firmware/codec/tlv.ts";
import type { Guess, PinRules } from "../card-exercise.ts";
import { SecureTag } from "./secure-channel.ts";

const FINGERS: readonly number[] = [Reference.primaryFinger, Reference.secondaryFinger];
const KEYS_WITHOUT_PIN: readonly number[] = [
  Slot.cardAuthentication,
  Slot.management,
  Slot.secureMessaging,
];

export const PIN_RULES: PinRules = {
  guessIn: (command) => command.cla === SECURE_CLASS ? undefined : guessIn(command),
  saysWrong: saysTriesLeft,

  usedKey({ cla, ins, p2 }, response) {
    if (ins !== Instruction.generalAuthenticate || KEYS_WITHOUT_PIN.includes(p2)) return false;
    return cla === SECURE_CLASS ? hasCryptogram(response) : response.length > 0;
  },

  // Secure messaging hides the data, but neither the header nor the status.
  acceptedUnseen(command, response) {
    if (command.cla !== SECURE_CLASS || !guessIn(command)?.unlocks) return false;
    const status = findTlv(response, SecureTag.status) ?? new Uint8Array();
    return hasCryptogram(command.data()) && Number(toBigInt(status)) === Status.ok;
  },
};

function guessIn(command: CommandApdu): Guess | undefined {
  const { ins, p2, dataLength } = command;
  const reference = ins === Instruction.resetRetryCounter ? Reference.puk : p2;
  // Without data, VERIFY only asks how many tries are left.
  if (dataLength === 0 || !(reference in CREDENTIALS)) return undefined;
  const guess = { code: CREDENTIALS[reference], unlocks: reference !== Reference.puk };
  switch (ins) {
    case Instruction.verify: {
      const matches = FINGERS.includes(reference) ? fingerprintsMatch : undefined;
      return { ...guess, candidate: command.data(), matches };
    }
    case Instruction.changeReferenceData:
    case Instruction.resetRetryCounter:
      return { ...guess, candidate: command.data().subarray(0, CODE_BYTES) };
    default:
      return undefined;
  }
}

function hasCryptogram(objects: Uint8Array): boolean {
  return findTlv(objects, SecureTag.cryptogram) !== undefined;
}
