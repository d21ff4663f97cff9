import { MAIN_CONNECTOR } from "../../bus/device.ts";
import { type HttpConnector, type HttpResponse, UNREACHABLE } from "../../bus/net/http.ts";
import type { HttpEnd } from "../links/http.ts";
import type { Station } from "../runtime/station.ts";
import { within } from "../system/condition.ts";
import { serveHttp } from "../system/http-server.ts";
import type { Attachment, Handover } from "./gadget.ts";
import { listeningAddress } from "./tcp.ts";

const PATIENCE_MILLISECONDS = 120_000;
const SERVICE_UNAVAILABLE = 503;
const GATEWAY_TIMEOUT = 504;

export function attach(station: Station, port?: string, previous?: Handover): Attachment {
  const { maxBodyBytes } = station.board.device.connectors[MAIN_CONNECTOR] as HttpConnector;
  const server = serveHttp(
    listeningAddress(station, port, previous),
    maxBodyBytes,
    (request, body) => forward(station.end as HttpEnd, request, body),
  );
  return {
    info: { kind: "http", ...server.address, url: server.url },
    close: async () => await server[Symbol.asyncDispose](),
  };
}

async function forward(end: HttpEnd, request: Request, body: Uint8Array): Promise<Response> {
  const { pathname, search } = new URL(request.url);
  const headers = Object.fromEntries(request.headers);
  const answer = Promise.withResolvers<HttpResponse>();
  const giveUp = end.request(
    { method: request.method, url: pathname + search, headers, body },
    answer.resolve,
  );
  const response = await within(PATIENCE_MILLISECONDS, answer.promise);
  giveUp();
  if (response === undefined) {
    return new Response("the device does not answer\n", { status: GATEWAY_TIMEOUT });
  }
  if (response.status === UNREACHABLE) {
    return new Response(`${response.reason}\n`, { status: SERVICE_UNAVAILABLE });
  }
  return new Response(response.body.length > 0 ? response.body as BodyInit : null, response);
}
