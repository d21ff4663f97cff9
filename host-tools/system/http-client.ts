import { type HttpRequest, type HttpResponse, UNREACHABLE } from "../../bus/net/http.ts";
import { reasonOf } from "./errors.ts";
import { readLimited } from "./stream.ts";

export const TIMEOUT_MILLISECONDS = 30_000;
const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

/** It never throws: a request that fails has the status `UNREACHABLE`. */
export async function performRequest(
  request: HttpRequest,
  abandon: AbortSignal,
): Promise<HttpResponse> {
  const { id, method, url, headers, tls } = request;
  try {
    if (!/^https?:/i.test(url)) throw new Error("only http and https addresses can be reached");
    using client = tls &&
      Deno.createHttpClient({
        caCerts: tls.trust ? [tls.trust] : [],
        cert: tls.certificate,
        key: tls.key,
      });
    const response = await fetch(url, {
      client,
      method,
      headers,
      body: request.body.length > 0 ? request.body as BodyInit : undefined,
      // A redirect would dial a host that the user did not name.
      redirect: "manual",
      signal: AbortSignal.any([abandon, AbortSignal.timeout(TIMEOUT_MILLISECONDS)]),
    });
    const body = await readLimited(response.body, MAX_RESPONSE_BYTES);
    if (body === undefined) throw new Error(`the answer is over ${MAX_RESPONSE_BYTES >> 20} MiB`);
    return { id, status: response.status, headers: Object.fromEntries(response.headers), body };
  } catch (error) {
    const reason = reasonOf(error instanceof Error && error.cause || error).split(": ").at(-1);
    return { id, status: UNREACHABLE, headers: {}, reason, body: new Uint8Array() };
  }
}
