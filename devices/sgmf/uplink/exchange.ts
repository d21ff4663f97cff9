/** One request to the SGMF, and what the machine makes of the answer. */

import { type HttpResponse, UNREACHABLE } from "../../../bus/net/http.ts";
import { Status } from "../../../bus/net/api.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Random } from "../../../firmware/random.ts";
import { IDENTITY, INITIALISATION_SERIAL } from "../memory.ts";
import { CODE } from "../protocol/codes.ts";
import {
  type Content,
  type Credential,
  type Head,
  openAnswer,
  sealRequest,
} from "../protocol/envelope.ts";
import type { Answer } from "../protocol/messages.ts";
import { ANSWER } from "./answers.ts";
import { type Context, describeAnswer, type Duty, REJECTIONS } from "./duty.ts";
import { COMMANDS, obeyLock, oneLine } from "./supervision.ts";

const SERIAL_DIGITS = 6;
const MAX_DESCRIPTION_CHARACTERS = 200;

export interface Request {
  readonly head: Head;
  readonly body: string;
}

export interface Outcome {
  /** Whether the duty is over. One that was refused may be. */
  readonly settled: boolean;
  /** Why it did not succeed. */
  readonly fault?: string;
}

export function drawSerial(random: Random): string {
  return String(random.below(10 ** SERIAL_DIGITS)).padStart(SERIAL_DIGITS, "0");
}

/** `given` is the content, if a till supplied it. */
export function composeRequest(context: Context, duty: Duty, given?: object): Request {
  const { storage, random } = context.hardware;
  const id = IDENTITY.read(storage)?.terminalId;
  const serial = duty.stage ? INITIALISATION_SERIAL.require(storage) : drawSerial(random);
  const head = { device: id ?? context.settings.license!, serial, busId: duty.busId };
  const content = { id, ...given ?? duty.content?.(context) };
  return { head, body: sealRequest(head, content, credentialOf(context), random) };
}

/** Anything that is not the SGMF's own answer to this request counts as no answer. */
export function readAnswer(
  context: Context,
  { head }: Request,
  { status, reason, body }: HttpResponse,
): (Answer & Content) | Malformed {
  if (status === UNREACHABLE) return new Malformed(`no answer: ${reason}`);
  if (status !== Status.ok) return new Malformed(`HTTP status ${status}`);
  const content = openAnswer(body, head, credentialOf(context));
  if (content instanceof Malformed) return content;
  const fault = ANSWER(content, "answer");
  if (fault) return new Malformed(fault);
  const desc = oneLine(String(content.desc ?? ""), MAX_DESCRIPTION_CHARACTERS);
  return { ...content, code: String(content.code), desc };
}

export function actOn(context: Context, duty: Duty, answer: Answer): Outcome {
  const { storage } = context.hardware;
  // An answer ends a command even if it is a refusal, or the commands behind it would never run.
  if (COMMANDS.read(storage)[0] === duty.busId) COMMANDS.dropFirst(storage);
  obeyLock(context.hardware, answer);
  if (answer.code === CODE.success || duty.also?.includes(answer.code)) {
    const fault = duty.shape?.(answer, "answer") ?? duty.succeeded(context, answer)?.reason;
    return { settled: fault === undefined, fault };
  }
  const rejected = REJECTIONS.includes(answer.code) ? duty.rejected : undefined;
  rejected?.(context, answer);
  return { settled: rejected !== undefined, fault: describeAnswer(answer) };
}

function credentialOf({ hardware, settings }: Context): Credential {
  return IDENTITY.read(hardware.storage)?.key ?? settings.license!;
}
