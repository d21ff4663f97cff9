import { parseFields, type Texts } from "../../firmware/fields.ts";
import { choose } from "../../firmware/suggest.ts";
import { type HttpServer, serveHttp } from "../system/http-server.ts";
import type { Address } from "../system/network.ts";
import type { BackendEvent, Service } from "./backend.ts";
import { BACKENDS } from "./mod.ts";

/** Room for a large batch of audit data. */
const MAX_BODY_BYTES = 32 * 1024 * 1024;

export async function serveService(address: Address, service: Service): Promise<HttpServer> {
  const handle = service.handle.bind(service);
  if (service.tls === undefined) return serveHttp(address, MAX_BODY_BYTES, handle);
  const { serveHttps } = await import("../system/https-server.ts");
  return await serveHttps(address, service.tls, MAX_BODY_BYTES, handle);
}

export async function startBackend(
  name: string,
  settings: Texts,
  address: Address,
  report: (event: BackendEvent) => void,
): Promise<AsyncDisposable & { readonly url: string }> {
  const { backend } = await choose("back end", name, BACKENDS)();
  const values = parseFields("setting", backend.settings, settings);
  await using resources = new AsyncDisposableStack();
  const service = resources.adopt(await backend.open(values, report), (open) => open.close?.());
  const { url } = resources.use(await serveService(address, service));
  return Object.assign(resources.move(), { url });
}
