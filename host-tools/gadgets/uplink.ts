import { decodeMessage } from "../../bus/message.ts";
import {
  type HttpRequest,
  type HttpResponse,
  type RequestHead,
  UNREACHABLE,
} from "../../bus/net/http.ts";
import type { Station } from "../runtime/station.ts";
import { reasonOf } from "../system/errors.ts";
import { readLimited } from "../system/stream.ts";

const TIMEOUT_MILLISECONDS = 30_000;
const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

/** Makes a device's HTTP requests for it. It has no address but those the user configured. */
export function connectUplink(station: Station, connector: number): void {
  let power = new AbortController();
  station.board.observers.add({
    power(on) {
      if (on) return;
      power.abort();
      power = new AbortController();
    },
  });
  station.board.wire.connect(connector, {
    receive(_connector, bytes, offset, length) {
      const { signal } = power;
      const request = decodeMessage<RequestHead>(bytes, offset, length);
      station.track(
        perform(request, signal).then(({ body, ...head }) => {
          if (!signal.aborted) station.sendMessage(connector, head, body);
        }),
      );
    },
  });
}

async function perform(request: HttpRequest, power: AbortSignal): Promise<HttpResponse> {
  const { id, method, url, headers } = request;
  try {
    if (!/^https?:/i.test(url)) throw new Error("only http and https addresses can be reached");
    const response = await fetch(url, {
      method,
      headers,
      body: request.body.length > 0 ? request.body as BodyInit : undefined,
      // A redirect would dial a host that the user did not name.
      redirect: "manual",
      signal: AbortSignal.any([power, AbortSignal.timeout(TIMEOUT_MILLISECONDS)]),
    });
    const body = await readLimited(response.body, MAX_RESPONSE_BYTES);
    if (body === undefined) throw new Error(`the answer is over ${MAX_RESPONSE_BYTES >> 20} MiB`);
    return { id, status: response.status, headers: Object.fromEntries(response.headers), body };
  } catch (error) {
    const reason = reasonOf(error instanceof Error && error.cause || error).split(": ").at(-1);
    return { id, status: UNREACHABLE, headers: {}, reason, body: new Uint8Array() };
  }
}
