import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { Refusal } from "../../firmware/card/refusal.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { LAST_CHUNK, SamStatus } from "./protocol.ts";

export function checkParameters(command: CommandApdu, p2 = 0): Refusal | undefined {
  if (command.p1 !== 0) return new Refusal(SamStatus.incorrectP1, "P1 must be 00");
  if (command.p2 === p2) return undefined;
  return new Refusal(SamStatus.incorrectP2, `P2 must be ${formatHexNumber(p2)}`);
}

export function checkChunkParameters({ p1, p2 }: CommandApdu): Refusal | undefined {
  if (p1 > LAST_CHUNK) return new Refusal(SamStatus.incorrectP1, "P1, LAST_CHUNK, is 00 or 01");
  return p2 > 0 ? undefined : new Refusal(SamStatus.incorrectP2, "P2, the chunk's size, is 00");
}
