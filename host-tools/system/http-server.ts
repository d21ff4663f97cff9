import { attempt } from "./errors.ts";
import { type Address, formatAddress } from "./network.ts";
import { readLimited } from "./stream.ts";

const PAYLOAD_TOO_LARGE = 413;

export interface HttpServer extends AsyncDisposable {
  readonly address: Address;
  readonly url: string;
}

/** `client` is the DER certificate that the client has proved itself with, if any. */
export type Handler = (
  request: Request,
  body: Uint8Array,
  client?: Uint8Array,
) => Response | Promise<Response>;

export type Refuse = (status: number, reason: string, request: Request) => Response;

export function refuseInText(status: number, reason: string): Response {
  return new Response(`${reason}\n`, { status });
}

/** Hands over each request with its whole body, unless that is over the limit. */
export function withBody(
  maxBodyBytes: number,
  handle: Handler,
  refuse: Refuse = refuseInText,
): (request: Request, client?: Uint8Array) => Promise<Response> {
  return async (request, client) => {
    const declared = Number(request.headers.get("content-length"));
    const body = declared > maxBodyBytes
      ? undefined
      : await readLimited(request.body, maxBodyBytes).catch(() => undefined);
    if (body !== undefined) return await handle(request, body, client);
    const problem = `the request's body is cut short or over the limit of ${maxBodyBytes} bytes`;
    return refuse(PAYLOAD_TOO_LARGE, problem, request);
  };
}

export function serveHttp(
  address: Address,
  maxBodyBytes: number,
  handle: Handler,
  refuse?: Refuse,
): HttpServer {
  const respond = withBody(maxBodyBytes, handle, refuse);
  const stop = new AbortController();
  const options = {
    hostname: address.host,
    port: address.port,
    signal: stop.signal,
    onListen() {},
  };
  const server = attempt(
    `listen on ${formatAddress(address)}`,
    () => Deno.serve(options, (request) => respond(request)),
  );
  const bound = { host: address.host, port: server.addr.port };
  return {
    address: bound,
    url: `http://${formatAddress(bound)}`,
    [Symbol.asyncDispose]() {
      stop.abort();
      return server.finished;
    },
  };
}
