/** The specification gives a till no interface, so this JSON API is ours. */

import type { Facts } from "../../bus/device.ts";
import {
  findRoute,
  HttpProblem,
  JSON_TYPE,
  type JsonObject,
  readJsonObject,
  respondJson,
} from "../../bus/net/api.ts";
import { httpConnector, type HttpRequest } from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import { readDraft } from "./draft.ts";
import { statusAt } from "./inspect.ts";
import { issue, recall } from "./issuing.ts";
import { deliveryOf, readInvoice, uploadAgain } from "./journal.ts";
import type { Lifecycle } from "./lifecycle.ts";
import { fiscalTime, IDENTITY } from "./memory.ts";
import type { Content } from "./protocol/envelope.ts";
import { type Answer, formatInvoiceNumber } from "./protocol/messages.ts";
import { type InvoiceId, retire } from "./ranges.ts";
import { printReceipt, verificationUrl } from "./receipt.ts";
import { errorOf, failureOf, notIssuedHere, Refusal } from "./refusal.ts";
import { INVOICE_CODE, INVOICE_NUMBER } from "./shapes.ts";
import type { Context } from "./uplink/duty.ts";
import type { Outcome } from "./uplink/exchange.ts";
import type { Errand, Uplink } from "./uplink/uplink.ts";

const MAX_BODY_BYTES = 1 << 20;
/** How many requests may be waiting for the SGMF at once. */
const MAX_WAITING = 32;

export const TILL_CONNECTOR = httpConnector(MAX_BODY_BYTES, (status, reason) => ({
  contentType: JSON_TYPE,
  body: JSON.stringify(errorOf(new HttpProblem(status, reason))),
}));

const ROUTES = [
  { method: "GET", path: "/api/status", action: "status" },
  { method: "POST", path: "/api/invoices", action: "issue" },
  { method: "GET", path: "/api/invoices/:code/:number", action: "lookUp" },
  { method: "POST", path: "/api/invoices/:code/:number/upload", action: "resend" },
  { method: "POST", path: "/api/sync", action: "sync" },
  { method: "POST", path: "/api/reactivate", action: "reactivate" },
  { method: "POST", path: "/api/retire", action: "retire" },
] as const;

interface Call {
  readonly requestId: number;
  readonly parameters: Texts;
  readonly body: JsonObject;
}

/** Undefined while the SGMF is being asked. */
type Reply = Facts | HttpProblem | undefined;

export class TillApi {
  /** The requests that the present event is answering. */
  answering: number[] = [];
  /** The requests to answer once the uplink has nothing more to do. */
  private readonly synchronising: number[] = [];

  constructor(
    private readonly context: Context,
    private readonly lifecycle: Lifecycle,
    private readonly uplink: Uplink,
  ) {}

  serve(request: HttpRequest): void {
    const reply = this.dispatch(request);
    if (reply !== undefined) this.reply(request.id, reply);
  }

  errandEnded({ requestId, task }: Errand, { fault }: Outcome, answer?: Answer): void {
    this.answering = [requestId];
    if (fault !== undefined) return this.reply(requestId, failureOf(fault, answer));
    if (task === "reactivating") return this.reply(requestId, this.status());
    const { "declaration-info": declaration } = answer as Answer & Content;
    this.reply(requestId, { source: "sgmf", "declaration-info": declaration });
  }

  uplinkIdle(): void {
    this.answering = this.synchronising.splice(0);
    for (const requestId of this.answering) this.reply(requestId, this.status());
  }

  storageFailed({ kind }: StorageError): void {
    const refusal = new Refusal("STORAGE_FAILED", `the memory is ${kind}, and nothing was stored`);
    for (const requestId of [...this.answering, ...this.synchronising.splice(0)]) {
      this.reply(requestId, refusal);
    }
  }

  private dispatch(request: HttpRequest): Reply {
    const match = findRoute(ROUTES, request);
    if (match instanceof HttpProblem) return match;
    // Even a POST with nothing to say must be JSON, which a foreign web page cannot send.
    const body = request.method === "POST" ? readJsonObject(request) : {};
    if (body instanceof HttpProblem) return body;
    const { route: { action }, parameters } = match;
    this.context.hardware.probe.command(action);
    return this[action]({ requestId: request.id, parameters, body });
  }

  private status(): Facts {
    const { hardware } = this.context;
    return { ...statusAt(hardware.storage, fiscalTime(hardware)), server: this.uplink.describe() };
  }

  private issue({ body }: Call): Reply {
    const { hardware } = this.context;
    const draft = readDraft(body);
    if (draft instanceof Refusal) return draft;
    const id = recall(hardware.storage, draft) ?? this.lifecycle.refuseUnlessOperational() ??
      issue(hardware, draft);
    this.uplink.wake();
    return id instanceof Refusal ? id : this.present(id, { copy: false });
  }

  private lookUp({ requestId, parameters }: Call): Reply {
    const id = readId(parameters);
    if (id instanceof Refusal) return id;
    if (deliveryOf(this.context.hardware.storage, id)) return this.present(id, { copy: true });
    if (this.uplink.state === "offline") return notIssuedHere(id);
    const content = { code: id.code, number: formatInvoiceNumber(id.number) };
    return this.lifecycle.refuseUnlessInitialised() ??
      this.ask({ requestId, task: "looking up", content });
  }

  private resend({ parameters }: Call): Reply {
    const { storage } = this.context.hardware;
    const id = readId(parameters);
    if (id instanceof Refusal) return id;
    const upload = deliveryOf(storage, id)?.upload;
    if (upload === undefined) return notIssuedHere(id);
    if (upload !== "refused") return new Refusal("NOT_REFUSED", `its upload is ${upload}`);
    uploadAgain(storage, id);
    this.uplink.wake();
    return this.present(id, { copy: true });
  }

  private sync({ requestId }: Call): Reply {
    const refusal = this.refuseToWait();
    if (refusal) return refusal;
    this.synchronising.push(requestId);
    this.uplink.synchronise();
    return undefined;
  }

  private reactivate({ requestId }: Call): Reply {
    return this.lifecycle.refuseUnlessInService() ?? this.ask({ requestId, task: "reactivating" });
  }

  private retire(): Reply {
    const refusal = this.lifecycle.refuseUnlessInService();
    if (refusal) return refusal;
    retire(this.context.hardware.storage);
    this.uplink.wake();
    return this.status();
  }

  private ask(errand: Errand): Refusal | undefined {
    const refusal = this.refuseToWait();
    if (refusal === undefined) this.uplink.run(errand);
    return refusal;
  }

  private refuseToWait(): Refusal | undefined {
    const { state, errands } = this.uplink;
    if (state === "offline") return new Refusal("SERVER_UNREACHABLE", "no server-url is set");
    if (errands.length + this.synchronising.length < MAX_WAITING) return undefined;
    return new Refusal("BUSY", `${MAX_WAITING} requests are waiting for the SGMF already`);
  }

  private present(id: InvoiceId, { copy }: { copy: boolean }): Facts {
    const { hardware: { storage }, settings } = this.context;
    const { terminalId } = IDENTITY.require(storage);
    const invoice = readInvoice(storage, id);
    return {
      source: "machine",
      "terminal-id": terminalId,
      "POS-SN": invoice.posSerial,
      "declaration-info": invoice.declaration,
      ...deliveryOf(storage, id),
      "verification-url": verificationUrl(settings["verification-site"], terminalId, invoice),
      receipt: printReceipt(terminalId, invoice, copy),
    };
  }

  private reply(requestId: number, reply: Facts | HttpProblem): void {
    const { hardware } = this.context;
    const problem = reply instanceof HttpProblem ? reply : undefined;
    if (problem) hardware.probe.note(problem.reason);
    hardware.probe.status(problem ? errorOf(problem).code : "OK");
    respondJson(hardware, requestId, problem ? errorOf(problem) : reply, problem);
  }
}

function readId({ code, number }: Texts): InvoiceId | Refusal {
  const fault = INVOICE_CODE(code, "the code") ?? INVOICE_NUMBER(number, "the number");
  return fault ? new Refusal("INVALID_REQUEST", fault) : { code, number: Number(number) };
}
