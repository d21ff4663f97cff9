/** Deno's `fetch` with certificates of the caller's own, which Node's cannot take. */

import { once } from "node:events";
import type { IncomingMessage } from "node:http";
import { request, type RequestOptions } from "node:https";
import { rootCertificates } from "node:tls";

const BODILESS_STATUSES = [204, 205, 304];

type Client = Pick<RequestOptions, "ca" | "cert" | "key"> & Disposable;

export function createHttpClient(
  { caCerts, cert, key }: { caCerts: string[]; cert?: string; key?: string },
): Client {
  return { ca: [...rootCertificates, ...caCerts], cert, key, [Symbol.dispose]() {} };
}

export async function fetchWithClient(
  url: string,
  { client, ...options }: Omit<RequestInit, "client"> & { client?: Client } = {},
): Promise<Response> {
  if (!client || !/^https:/i.test(url)) return await fetch(url, options);
  const wanted = new Request(url, options);
  const body = new Uint8Array(await wanted.arrayBuffer());
  const outgoing = request(url, {
    ...client,
    agent: false,
    method: wanted.method,
    headers: Object.fromEntries(wanted.headers),
    signal: options.signal ?? undefined,
  });
  // An error after the headers reaches the caller through the body.
  outgoing.on("error", () => {}).end(body);
  const [incoming] = await once(outgoing, "response") as [IncomingMessage];
  return responseOf(incoming);
}

function responseOf(incoming: IncomingMessage): Response {
  const status = incoming.statusCode!;
  const headers = Object.entries(incoming.headers).map(([name, value]) => [name, `${value}`]);
  // Not through `Readable.toWeb`, which can push into a body that its reader has cancelled.
  if (!BODILESS_STATUSES.includes(status)) return new Response(incoming, { status, headers });
  incoming.resume();
  return new Response(null, { status, headers });
}
