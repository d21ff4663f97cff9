/** The POS to SDC protocol, version 3: what each route does. */

import { HttpProblem, readJsonObject, type Route, Status } from "../../bus/net/api.ts";
import type { HttpRequest } from "../../bus/net/http.ts";
import { decodeTextFile } from "../../firmware/codec/text.ts";
import type { Texts } from "../../firmware/fields.ts";
import { quote } from "../../firmware/suggest.ts";
import { Code, Refusal, refuse } from "./codes.ts";
import { ENVIRONMENT } from "./configuration.ts";
import { type Issued, KEPT_INVOICES, recall, remember } from "./history.ts";
import { acceptedLanguage, LANGUAGES } from "./languages.ts";
import { drawQrCode } from "./qr-code.ts";
import { readRequest } from "./request.ts";
import { describeStatus, type Esdc, taxRates } from "./status.ts";

export const BASE_PATH = "/api/v3";

const LOCKED = 423;
const MAX_REQUEST_ID = 200;

/** An answer that is only a code. Some tills read it as JSON, and some as it is. */
export class CodeAnswer {
  constructor(readonly status: number, readonly refusal?: Refusal, readonly quoted = false) {}
}

/** Any other object is the JSON of a successful answer. */
export type Answer = Refusal | HttpProblem | CodeAnswer | object;

export interface TillRoute extends Route {
  readonly name: string;
  answer(esdc: Esdc, request: HttpRequest, parameters: Texts): Answer;
}

export const ROUTES: readonly TillRoute[] = [
  route("GET", "attention", () => ({})),
  route("GET", "status", describeStatus),
  route("GET", "environment-parameters", describeEnvironment),
  route("GET", "configuration", describeEnvironment),
  route("GET", "tax-rates", ({ hardware }) => taxRates(hardware)),
  route("POST", "pin", verifyPin),
  route("POST", "invoices", createInvoice),
  route("GET", "invoices/:requestId", findInvoice),
];

function route(method: string, path: string, answer: TillRoute["answer"]): TillRoute {
  return { method, path: `${BASE_PATH}/${path}`, name: `${method} ${path}`, answer };
}

/** Watchdogs poll this to learn when to enter the PIN again. */
function describeEnvironment({ hardware, element }: Esdc): Answer {
  const answer = element.obstacle ?? ENVIRONMENT.read(hardware.storage) ??
    refuse(Code.notConfigured, "the authority has yet to send its configuration");
  return answer instanceof Refusal ? new CodeAnswer(Status.badRequest, answer) : answer;
}

/** A till that quotes its PIN gets a quoted code. */
function verifyPin({ element, authority }: Esdc, { body }: HttpRequest): Answer {
  const text = decodeTextFile(body)?.trim() ?? "";
  const [, inQuotes] = /^"(.*)"$/.exec(text) ?? [];
  const refusal = element.verifyPin(inQuotes ?? text);
  authority.cardChanged();
  const status = refusal === undefined || refusal.code === Code.noCard ? Status.ok : LOCKED;
  return new CodeAnswer(status, refusal, inQuotes !== undefined);
}

function createInvoice(esdc: Esdc, http: HttpRequest): Answer {
  const { hardware: { storage, probe }, settings, issuer } = esdc;
  const requestId = http.headers.requestid || undefined;
  if (requestId !== undefined && requestId.length > MAX_REQUEST_ID) {
    return refuse(
      Code.tooLong,
      `RequestId may have at most ${MAX_REQUEST_ID} characters`,
      "RequestId",
    );
  }
  const json = readJsonObject(http);
  if (json instanceof HttpProblem) return json;
  const request = issuer.obstacle ?? readRequest(json, settings["utc-offset"]);
  if (request instanceof Refusal) return request;
  const language = acceptedLanguage(http.headers["accept-language"]) ?? settings.language;
  const result = issuer.issue(request, LANGUAGES[language]);
  if (result instanceof Refusal) return result;
  if (requestId !== undefined && recall(storage, requestId)) {
    probe.note(
      `RequestId ${
        quote(requestId)
      } came again and made a second invoice; GET the first to recover it`,
    );
  }
  const issued = { requestId, withQrCode: !request.options.omitQRCodeGen, result };
  remember(storage, issued);
  esdc.authority.packageStored();
  return present(issued);
}

function findInvoice({ hardware }: Esdc, _request: HttpRequest, { requestId }: Texts): Answer {
  const issued = recall(hardware.storage, percentDecoded(requestId));
  if (issued !== undefined) return present(issued);
  const reason = `none of the last ${KEPT_INVOICES} invoices has the RequestId ${quote(requestId)}`;
  return new HttpProblem(Status.notFound, reason);
}

function present({ result, withQrCode }: Issued): object {
  return { ...result, verificationQRCode: withQrCode ? drawQrCode(result.verificationUrl) : null };
}

/** A till that does not encode its ids may have a stray percent sign in one. */
function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
