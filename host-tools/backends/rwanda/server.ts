/** The Authority's server of 15.6, and a route of our own that queues tasks for it to issue. */

import {
  formatServerAnswer,
  type ServerAnswer,
  SPECIFICATION_VERSION,
} from "../../../devices/sdc/task.ts";
import { SERIAL_HEADER } from "../../../devices/vsdc/authentication.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeTextFile } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { parseFields, type Texts } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { BackendEvent, Service } from "../backend.ts";
import { openAudit } from "./audit-file.ts";
import { refusalEvent } from "./events.ts";
import type { Keyring } from "./keyring.ts";
import { Office } from "./office.ts";
import { describeOrder, type Order, ORDER_FIELDS, toOrder } from "./orders.ts";
import { VsdcExchange } from "./vsdc/exchange.ts";

const TASKS_PATH = "/tasks";
const MAX_QUEUED_TASKS = 1000;
const MAX_TASK_BYTES = 4096;
const REQUIRED_HEADERS = ["TSN", "TMM", "TSW", "TSS"];

const HTTP = { created: 201, badRequest: 400, methodNotAllowed: 405 } as const;
const STATUS = { accepted: 0, refused: 1 } as const;

export class AuthorityServer implements Service {
  private readonly vsdc: VsdcExchange;
  private readonly office: Office;

  constructor(
    private readonly keyring: Keyring,
    private readonly queue: Order[],
    private readonly report: (event: BackendEvent) => void,
  ) {
    this.vsdc = new VsdcExchange(keyring, report);
    this.office = new Office(keyring, this.vsdc);
  }

  handle({ method, url, headers }: Request, body: Uint8Array): Response {
    if (method === "POST" && headers.has(SERIAL_HEADER)) return this.vsdc.handle(headers, body);
    const address = new URL(url);
    const response = this.office.handle(method, address, body);
    if (response) return response;
    if (address.pathname !== TASKS_PATH) {
      if (method !== "POST") return notAllowed("POST");
      const answer = formatServerAnswer(this.answerAudit(headers, body));
      return new Response(answer, { headers: { "content-type": "text/xml" } });
    }
    if (method === "GET") return Response.json({ tasks: this.queue.map(describeOrder) });
    return method === "POST" ? this.queueTask(body) : notAllowed("GET, POST");
  }

  /** An audit with findings is still accepted: sending it again would not mend it. */
  private answerAudit(headers: Headers, body: Uint8Array): ServerAnswer {
    try {
      checkHeaders(headers);
      const account = this.keyring.find(headers.get("TSN")!);
      if (!account) throw new Failure("the device's keys are not known; POST them to /devices");
      const audit = openAudit(account.keys.key, body);
      if (audit.serial !== headers.get("TSN")) {
        throw new Failure(`the TSN header must be the audit's own serial, ${audit.serial}`);
      }
      for (const event of account.auditor.examine(audit, "period")) this.report(event);
      return this.issueTask(audit.serial) ?? { status: STATUS.accepted };
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.report(refusalEvent(`an audit from ${quote(headers.get("TSN") ?? "")}`, error.message));
      return { status: STATUS.refused, message: error.message };
    }
  }

  private issueTask(serial: string): ServerAnswer | undefined {
    const index = this.queue.findIndex((order) => (order.serial ?? serial) === serial);
    if (index < 0) return undefined;
    const task = { ...this.queue.splice(index, 1)[0], serial };
    const text = `${serial} is given task ${task.id}, ${task.pattern}`;
    this.report({ event: "task", serial, task: describeOrder(task), text });
    return task;
  }

  private queueTask(body: Uint8Array): Response {
    try {
      if (this.queue.length >= MAX_QUEUED_TASKS) {
        throw new Failure(`${MAX_QUEUED_TASKS} tasks are already waiting`);
      }
      const order = toOrder(parseFields("field", ORDER_FIELDS, parseTexts(body)));
      this.queue.push(order);
      return Response.json(describeOrder(order), { status: HTTP.created });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return Response.json({ error: error.message }, { status: HTTP.badRequest });
    }
  }
}

/** 15.6.1, which writes the type with spaces round its slash, and 15.6.2. */
function checkHeaders(headers: Headers): void {
  const missing = REQUIRED_HEADERS.filter((name) => !headers.get(name));
  if (missing.length > 0) throw new Failure(`the request's headers lack ${missing.join(", ")}`);
  if (headers.get("TSS") !== SPECIFICATION_VERSION) {
    throw new Failure(`the TSS header must be ${SPECIFICATION_VERSION}`);
  }
  if (!/^text ?\/ ?xml\b/i.test(headers.get("content-type") ?? "")) {
    throw new Failure("the content-type header must be text/xml");
  }
}

function parseTexts(body: Uint8Array): Texts {
  if (body.length > MAX_TASK_BYTES) throw new Failure(`a task is at most ${MAX_TASK_BYTES} bytes`);
  const object = parseJson(decodeTextFile(body) ?? "");
  if (typeof object !== "object" || object === null || Array.isArray(object)) {
    throw new Failure('a task is a JSON object, such as {"taskpat":"ZF"}');
  }
  return Object.fromEntries(
    Object.entries(object).map((
      [name, value],
    ) => [name, typeof value === "string" ? value : JSON.stringify(value)]),
  );
}

function notAllowed(allow: string): Response {
  const text =
    `devices POST to /; for people there are ${TASKS_PATH}, POST /devices, GET /audit and /records/COMMAND\n`;
  return new Response(text, { status: HTTP.methodNotAllowed, headers: { allow } });
}
