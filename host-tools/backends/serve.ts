import { type HttpServer, serveHttp } from "../system/http-server.ts";
import type { Address } from "../system/network.ts";
import type { Service } from "./backend.ts";

/** Room for a large batch of audit data. */
const MAX_BODY_BYTES = 32 * 1024 * 1024;

export async function serveService(address: Address, service: Service): Promise<HttpServer> {
  const handle = service.handle.bind(service);
  if (service.tls === undefined) return serveHttp(address, MAX_BODY_BYTES, handle);
  const { serveHttps } = await import("../system/https-server.ts");
  return await serveHttps(address, service.tls, MAX_BODY_BYTES, handle);
}
