/** GET DATA and PUT DATA: SP 800-73-4 Part 2, 3.1.2 and 3.3.1. */

import { Status } from "../../firmware/card/status.ts";
import { toBigInt } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";
import type { Storage } from "../../firmware/storage.ts";
import type { Cardholder } from "./cardholder.ts";
import { ObjectTag, READ_RULES, readObject, writeObject } from "./objects.ts";
import { parseTemplate, type Request, type Template } from "./request.ts";

export const MAX_OBJECT_BYTES = 32_768;

const CURRENT_APPLICATION = 0x3fff;
const TAG_LIST = 0x5c;
const CONTENTS = 0x53;
const MAX_TAG_BYTES = 3;
/** These travel under their own tag, where the others travel under 53. */
const INTERINDUSTRY: readonly number[] = [ObjectTag.discovery, ObjectTag.biometricTemplates];

export function getData(request: Request, storage: Storage, cardholder: Cardholder): number {
  if (!namesApplication(request)) return refuseParameters(request);
  const template = parseTemplate(request.data);
  const tag = template?.size === 1 ? listedTag(template) : undefined;
  if (tag === undefined) return request.refuse(Status.wrongData, "GET DATA takes one tag, in 5C");
  const rule = READ_RULES.get(tag);
  if (rule === undefined) return Status.notFound;
  const subject = `object ${formatHexNumber(tag)}`;
  if (!rule.contactless && !request.hasContact) {
    return request.refuseContactless(Status.securityStatusNotSatisfied, subject);
  }
  if (!cardholder.satisfies(rule.condition)) {
    return request.refuse(Status.securityStatusNotSatisfied, `${subject} needs the PIN`);
  }
  const contents = readObject(storage, tag);
  if (contents === undefined) return Status.notFound;
  return request.answer(encodeTlv(INTERINDUSTRY.includes(tag) ? tag : CONTENTS, contents));
}

export function putData(request: Request, storage: Storage): number {
  if (!namesApplication(request)) return refuseParameters(request);
  const template = parseTemplate(request.data);
  const [tag, contents] = template === undefined ? [] : objectIn(template);
  if (tag === undefined || contents === undefined) {
    return request.refuse(Status.wrongData, "PUT DATA takes 5C and 53, or 7E, or 7F61");
  }
  if (!READ_RULES.has(tag)) {
    return request.refuse(Status.wrongData, `PIV has no object ${formatHexNumber(tag)}`);
  }
  if (contents.length > MAX_OBJECT_BYTES) {
    return request.refuse(Status.notEnoughMemory, `an object holds ${MAX_OBJECT_BYTES} bytes`);
  }
  writeObject(storage, tag, contents);
  return Status.ok;
}

function objectIn(template: Template): [tag?: number, contents?: Uint8Array] {
  if (template.size === 2) return [listedTag(template), template.get(CONTENTS)];
  const [only] = template;
  return template.size === 1 && INTERINDUSTRY.includes(only[0]) ? only : [];
}

function listedTag(template: Template): number | undefined {
  const bytes = template.get(TAG_LIST);
  return bytes?.length && bytes.length <= MAX_TAG_BYTES ? Number(toBigInt(bytes)) : undefined;
}

function namesApplication({ p1, p2 }: Request): boolean {
  return (p1 << 8 | p2) === CURRENT_APPLICATION;
}

function refuseParameters(request: Request): number {
  return request.refuse(Status.incorrectParameters, "P1 and P2 must be 3F FF");
}
