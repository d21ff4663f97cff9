/** `Deno.serve` cannot ask a client for its certificate, so TLS goes through `node:https`. */

import { once } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import type { TLSSocket } from "node:tls";
import { attempt, failure, reasonOf } from "./errors.ts";
import { type Handler, type HttpServer, type Refuse, withBody } from "./http-server.ts";
import { type Address, formatAddress } from "./network.ts";

/** All in PEM. */
export interface ServerTls {
  readonly certificate: string;
  readonly key: string;
  /** The authority whose certificates a client may prove itself with. */
  readonly clientAuthority?: string;
  /** A client without such a certificate gets no further than the handshake. */
  readonly clientRequired?: boolean;
  handshakeFailed?(reason: string): void;
}

export async function serveHttps(
  address: Address,
  tls: ServerTls,
  maxBodyBytes: number,
  handle: Handler,
  refuse?: Refuse,
): Promise<HttpServer> {
  const respond = withBody(maxBodyBytes, handle, refuse);
  const server = attempt("use the server's certificate and key", () =>
    createServer({
      cert: tls.certificate,
      key: tls.key,
      ca: tls.clientAuthority,
      requestCert: tls.clientAuthority !== undefined,
      rejectUnauthorized: tls.clientRequired ?? false,
    }, (incoming, outgoing) =>
      void relay(incoming, outgoing, respond).catch(() => outgoing.destroy())));
  server.on("tlsClientError", (error) => tls.handshakeFailed?.(reasonOf(error)));
  await once(server.listen(address.port, address.host), "listening").catch((error) => {
    throw failure(`listen on ${formatAddress(address)}`, error);
  });
  const bound = { host: address.host, port: (server.address() as AddressInfo).port };
  return {
    address: bound,
    url: `https://${formatAddress(bound)}`,
    async [Symbol.asyncDispose]() {
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

async function relay(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  respond: ReturnType<typeof withBody>,
): Promise<void> {
  const { method = "GET", url, headers } = incoming;
  const socket = incoming.socket as TLSSocket;
  const request = new Request(`https://localhost${url}`, {
    method,
    headers: headers as Record<string, string>,
    // `Readable.toWeb` can push into a body that was cancelled at the limit, and end the thread.
    body: ["GET", "HEAD"].includes(method) ? null : ReadableStream.from(incoming),
  });
  const client = socket.authorized ? socket.getPeerCertificate()?.raw : undefined;
  const response = await respond(request, client && new Uint8Array(client));
  outgoing.writeHead(response.status, Object.fromEntries(response.headers));
  outgoing.end(await response.bytes());
}
