/** The till's XML protocol (24): each request is answered in the event that brings it. */

import { Status } from "../../bus/net/api.ts";
import { type HttpRequest, respond, type WordRefusal } from "../../bus/net/http.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { quote } from "../../firmware/suggest.ts";
import { refusalFor } from "../sdc/health.ts";
import { Refusal } from "../sdc/protocol.ts";
import type { Books } from "./books.ts";
import { Commands } from "./commands.ts";
import {
  type Data,
  type Envelope,
  formatEnvelope,
  outcomeOf,
  parseEnvelope,
  PASSED,
  rowsIn,
  XML_TYPE,
} from "./envelope.ts";
import { isReceive, isSend, RECEIVE_COMMANDS, SEND_COMMANDS } from "./exchanges.ts";
import { ErrorCode, TILL_COMMANDS, type TillCommand, wrongFormat } from "./protocol.ts";
import { completeRow } from "./rows.ts";

const COMMANDS = [...TILL_COMMANDS, ...SEND_COMMANDS, ...RECEIVE_COMMANDS];

/** What an answer repeats of its request. */
type Heading = Pick<Envelope, "command" | "bare">;
const UNREAD: Heading = { command: "" };

export function isXmlPath(url: string): boolean {
  return /^\/*(\?|$)/.test(url);
}

export const wordXmlRefusal: WordRefusal = (status, reason) => {
  const ownFault = status < Status.internalError ? ErrorCode.wrongFormat : ErrorCode.needsService;
  const code = status === Status.unauthorized ? ErrorCode.authentication : ownFault;
  const body = formatEnvelope({ tin: "", ...UNREAD, ...outcomeOf(new Refusal(code, reason)) });
  return { contentType: XML_TYPE, body };
};

export class XmlApi {
  private readonly commands: Commands;
  private heading = UNREAD;

  constructor(private readonly hardware: Hardware, private readonly books: Books) {
    this.commands = new Commands(books, hardware.probe);
  }

  serve({ id, method, body }: HttpRequest): void {
    this.heading = UNREAD;
    if (method !== "POST") {
      const refusal = wrongFormat(`messages are sent by POST, not ${quote(method)}`);
      return this.reply(id, refusal, Status.methodNotAllowed);
    }
    const request = parseEnvelope(body);
    this.reply(id, request instanceof Malformed ? wrongFormat(request.reason) : this.run(request));
  }

  storageFailed(id: number, error: StorageError): void {
    this.reply(id, refusalFor(error));
  }

  private run(request: Envelope): Data | Refusal {
    const command = COMMANDS.find((known) => known === request.command);
    this.heading = { command: command ?? "", bare: request.bare };
    if (command === undefined) {
      return new Refusal(ErrorCode.wrongCommand, `there is no command ${quote(request.command)}`);
    }
    this.hardware.probe.command(command);
    const { data } = request;
    const asksWhose = command === "ID_REQUEST" && request.tin === "";
    const ownerFault = asksWhose ? undefined : this.checkOwner(request.tin);
    if (isReceive(command)) {
      const rows = ownerFault ?? this.books.receive(command);
      return rows instanceof Refusal ? rows : rows.map((row) => completeRow(command, row));
    }
    if (isSend(command) && command !== "SEND_RECEIPT") {
      const rows = rowsIn(data);
      if (rows instanceof Malformed) return wrongFormat(rows.reason);
      if (rows.length === 0) return wrongFormat(`${command} needs at least one ROW in DATA`);
      return ownerFault ?? this.books.send(command, rows) ?? PASSED;
    }
    if (typeof data !== "string") return wrongFormat(`the DATA of ${command} is text, not rows`);
    return this.commands.run(command satisfies TillCommand, data, ownerFault);
  }

  private checkOwner(tin: string): Refusal | undefined {
    const owner = this.books.memory.contents.identity.tin;
    if (tin === owner) return undefined;
    return new Refusal(ErrorCode.wrongTin, `the device's TIN is ${owner}, not ${quote(tin)}`);
  }

  private reply(id: number, answer: Data | Refusal, status: number = Status.ok): void {
    const { hardware, heading } = this;
    const { tin } = this.books.memory.contents.identity;
    if (answer instanceof Refusal) hardware.probe.note(answer.reason);
    hardware.probe.status(answer instanceof Refusal ? answer.code : ErrorCode.none);
    const body = formatEnvelope({ tin, ...heading, ...outcomeOf(answer) });
    respond(hardware, id, status, XML_TYPE, body);
  }
}
