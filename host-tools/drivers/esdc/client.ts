import { Status } from "../../../bus/net/api.ts";
import { Code } from "../../../devices/esdc/codes.ts";
import { BASE_PATH } from "../../../devices/esdc/routes.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { isObject, listOf, objectOf, textIn } from "../../../firmware/codec/shape.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { TEXT, type Texts } from "../../../firmware/fields.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Port } from "../driver.ts";
import { HttpClient, type RequestOptions } from "../http.ts";

const BARE_CODE = /^"?(\d{4})"?$/;
const MODEL_STATE = listOf(objectOf({ property: textIn(TEXT), errors: listOf(textIn(TEXT)) }));

type ModelState = readonly { readonly property: string; readonly errors: readonly string[] }[];
type Json = Record<string, unknown>;

/** The till's side of the POS to SDC protocol. Each method fails if the E-SDC refuses. */
export class EsdcClient {
  private readonly http: HttpClient;

  constructor(port: Port) {
    this.http = new HttpClient(port);
  }

  async attention(): Promise<void> {
    await this.send("GET", "attention");
  }

  get(path: string): Promise<Json> {
    return this.sendForJson("GET", path);
  }

  async verifyPin(pin: string): Promise<void> {
    const text = await this.send("POST", "pin", { body: JSON.stringify(pin) });
    if (BARE_CODE.exec(text)?.[1] !== Code.pinAccepted) throw new Failure(describeRefusal(text));
  }

  /** Sends the PIN only if it is needed, since a wrong one costs a try. */
  async unlock(pin: string): Promise<void> {
    if ((await this.get("status")).isPinRequired) await this.verifyPin(pin);
  }

  createInvoice(request: object, headers: Texts = {}): Promise<Json> {
    return this.sendForJson("POST", "invoices", { headers, body: JSON.stringify(request) });
  }

  recover(requestId: string): Promise<Json> {
    return this.get(`invoices/${encodeURIComponent(requestId)}`);
  }

  private async sendForJson(method: string, path: string, options?: RequestOptions): Promise<Json> {
    const text = await this.send(method, path, options);
    const json = parseJson(text);
    if (isObject(json)) return json;
    throw new Failure(`the answer is not a JSON object: ${quote(text)}`);
  }

  private async send(method: string, path: string, options: RequestOptions = {}): Promise<string> {
    const headers = { "content-type": "application/json", ...options.headers };
    const url = `${BASE_PATH}/${path}`;
    const { status, body } = await this.http.request(method, url, { ...options, headers });
    const text = decodeUtf8(body).trim();
    if (status === Status.ok) return text;
    throw new Failure(describeRefusal(text, status));
  }
}

function describeRefusal(text: string, status: number = Status.ok): string {
  const [, code] = BARE_CODE.exec(text) ?? [];
  if (code !== undefined) return `the E-SDC refused: ${describeCode(code)}`;
  const json = parseJson(text);
  if (!isObject(json) || MODEL_STATE(json.modelState, "modelState") !== undefined) {
    return `the E-SDC answered HTTP ${status}, ${quote(text)}`;
  }
  const faults = (json.modelState as ModelState).flatMap(({ property, errors }) =>
    errors.map((code) => describeCode(code) + (property && ` at ${property}`))
  );
  return `the E-SDC refused: ${status === Status.badRequest ? faults.join("; ") : json.message}`;
}

/** The code, and its name in words. */
function describeCode(code: string): string {
  const [name] = Object.entries(Code).find(([, known]) => known === code) ?? [];
  return name ? `${code} ${name.replace(/[A-Z]/g, " $&").toLowerCase()}` : quote(code);
}
