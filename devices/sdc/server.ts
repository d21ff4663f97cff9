/** The HTTP exchange with the Authority's server (15.6). */

import { type HttpResponse, type RequestHead, UNREACHABLE } from "../../bus/net/http.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { quote } from "../../firmware/suggest.ts";
import { checkAddressee } from "./assignment.ts";
import type { Contents } from "./memory.ts";
import { HARDWARE_VERSION, SOFTWARE_VERSION } from "./protocol.ts";
import { parseServerAnswer, SPECIFICATION_VERSION, type Task } from "./task.ts";

const MAX_ANSWER_BYTES = 64 * 1024;
const UTF8_MARK = /^\xef\xbb\xbf/;

export function reportRequest(id: number, { identity, settings }: Contents): RequestHead {
  const headers = {
    "content-type": "text/xml",
    TSN: identity.serial,
    TMM: HARDWARE_VERSION,
    TSW: SOFTWARE_VERSION,
    TSS: SPECIFICATION_VERSION,
  };
  return { id, method: "POST", url: settings.rurl, headers };
}

/** Gives the task that the server sent, undefined for plain success, or why the report failed. */
export function readAnswer(
  contents: Contents,
  { status, reason, body }: HttpResponse,
): Task | Malformed | undefined {
  if (status === UNREACHABLE) return new Malformed(`the server cannot be reached: ${reason}`);
  if (status < 200 || status > 299) return new Malformed(`the server answered HTTP ${status}`);
  if (body.length > MAX_ANSWER_BYTES) {
    return new Malformed(`the server's answer is over ${MAX_ANSWER_BYTES} bytes`);
  }
  const answer = parseServerAnswer(decodeLatin1(body).replace(UTF8_MARK, ""));
  if (answer instanceof Malformed) return answer;
  if (!("status" in answer)) return checkAddressee(contents, answer) ?? answer;
  if (answer.status === 0) return undefined;
  const message = answer.message ? `, ${quote(answer.message)}` : "";
  return new Malformed(`the server answered status ${answer.status}${message}`);
}
