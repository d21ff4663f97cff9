import { decodeMessage, encodeMessage } from "../../bus/message.ts";
import { type HttpResponse, type ResponseHead, UNREACHABLE } from "../../bus/net/http.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { Port } from "./driver.ts";

/** A device may hold a request while it waits for its own authority. */
const USUAL_PATIENCE_MILLISECONDS = 60_000;

export interface RequestOptions {
  /** Names are in lower case. */
  readonly headers?: Texts;
  readonly body?: string | Uint8Array;
}

/** Makes one request at a time of a device's HTTP API. */
export class HttpClient {
  private id = 0;

  constructor(
    private readonly port: Port,
    private readonly patienceMilliseconds = USUAL_PATIENCE_MILLISECONDS,
  ) {}

  /** Any status is a response. It fails only if none comes. */
  async request(method: string, url: string, options: RequestOptions = {}): Promise<HttpResponse> {
    const { headers = {}, body } = options;
    const head = { id: ++this.id, method, url, headers };
    await this.port.write(encodeMessage(head, typeof body === "string" ? encodeUtf8(body) : body));
    for (let frame; (frame = await this.port.read(this.patienceMilliseconds)) !== undefined;) {
      const response = decodeMessage<ResponseHead>(frame);
      if (response.id !== head.id) continue;
      if (response.status !== UNREACHABLE) return response;
      throw new Failure(`the device does not answer: ${response.reason}`);
    }
    throw new Failure("the device does not answer");
  }
}
