import { MAIN_CONNECTOR } from "../../bus/device.ts";
import { type HttpConnector, type HttpResponse, UNREACHABLE } from "../../bus/net/http.ts";
import type { HttpEnd } from "../links/http.ts";
import type { Station } from "../runtime/station.ts";
import { within } from "../system/condition.ts";
import { findTokenProblem, type HttpAccess, parseHttpAccess } from "../system/http-access.ts";
import { type Handler, type HttpServer, refuseInText, serveHttp } from "../system/http-server.ts";
import type { Address } from "../system/network.ts";
import type { Attachment, Handover } from "./gadget.ts";
import { listeningAddress } from "./tcp.ts";

const PATIENCE_MILLISECONDS = 120_000;
const UNAUTHORIZED = 401;
const SERVICE_UNAVAILABLE = 503;
const GATEWAY_TIMEOUT = 504;

export async function attach(
  station: Station,
  argument = "",
  previous?: Handover,
): Promise<Attachment> {
  const { address: port, token, tls } = parseHttpAccess(argument);
  const gateway = new Gateway(station, token);
  const server = await gateway.listen(listeningAddress(station, port, previous), tls);
  return {
    info: { kind: "http", ...server.address, url: server.url },
    close: async () => await server[Symbol.asyncDispose](),
  };
}

/** Stands between the network and the device, and lets in only those who may pass. */
class Gateway {
  private readonly connector: HttpConnector;

  constructor(private readonly station: Station, private readonly token?: string) {
    this.connector = station.board.device.connectors[MAIN_CONNECTOR] as HttpConnector;
  }

  async listen(address: Address, tls: HttpAccess["tls"]): Promise<HttpServer> {
    const { maxBodyBytes } = this.connector;
    const handle: Handler = (request, body) => this.handle(request, body);
    const refuse = this.refuse.bind(this);
    if (tls === undefined) return serveHttp(address, maxBodyBytes, handle, refuse);
    const { serverTls } = await import("../system/tls-folder.ts");
    const { serveHttps } = await import("../system/https-server.ts");
    const files = await serverTls(tls.folder, address.host, tls.mutual);
    const handshakeFailed = (reason: string): void => this.note(`TLS failed: ${reason}`);
    return await serveHttps(address, { ...files, handshakeFailed }, maxBodyBytes, handle, refuse);
  }

  private async handle(request: Request, body: Uint8Array): Promise<Response> {
    const headers = Object.fromEntries(request.headers);
    if (this.token !== undefined) {
      const problem = findTokenProblem(headers.authorization, this.token);
      if (problem !== undefined) return this.refuse(UNAUTHORIZED, problem, request);
      // All that reaches the wire may end up in a log or a trace.
      delete headers.authorization;
    }
    const { pathname, search } = new URL(request.url);
    const answer = Promise.withResolvers<HttpResponse>();
    const giveUp = (this.station.end as HttpEnd).request(
      { method: request.method, url: pathname + search, headers, body },
      answer.resolve,
    );
    const response = await within(PATIENCE_MILLISECONDS, answer.promise);
    giveUp();
    if (response === undefined) {
      return this.refuse(GATEWAY_TIMEOUT, "the device does not answer", request);
    }
    if (response.status === UNREACHABLE) {
      return this.refuse(SERVICE_UNAVAILABLE, response.reason!, request);
    }
    return new Response(response.body.length > 0 ? response.body as BodyInit : null, response);
  }

  private refuse(status: number, reason: string, request: Request): Response {
    this.note(`refused a request with HTTP ${status}: ${reason}`);
    const worded = this.connector.wordRefusal?.(status, reason, new URL(request.url).pathname);
    const response = worded
      ? new Response(worded.body, { status, headers: { "content-type": worded.contentType } })
      : refuseInText(status, reason);
    if (status === UNAUTHORIZED) response.headers.set("www-authenticate", "Bearer");
    return response;
  }

  private note(text: string): void {
    this.station.board.clock.catchUp();
    this.station.board.observers.note(text);
  }
}
