import { formatHex } from "../../firmware/codec/hex.ts";
import { Failure, messageOf, UsageError } from "../../firmware/errors.ts";
import { quote } from "../../firmware/suggest.ts";
import type { Supervisor } from "../runtime/supervisor.ts";
import { serveHttp } from "../system/http-server.ts";
import { type Address, formatAddress, LOOPBACK } from "../system/network.ts";
import { Api, chooseMethod } from "./api.ts";
import { Feed } from "./feed.ts";
import { checkSite, checkToken } from "./guard.ts";
import { refuse, Rejection, respond, STATUS } from "./responses.ts";

const MAX_BODY_BYTES = 64 * 1024;
const TOKEN_BYTES = 16;
const EVERY_INTERFACE = ["0.0.0.0", "::"];

/** How to reach a panel, as the ready event gives it. */
export interface PanelAccess {
  readonly url: string;
  readonly token: string;
  /** The token is in its fragment, which a browser keeps out of its requests. */
  readonly page: string;
}

export interface Panel extends AsyncDisposable {
  readonly access: PanelAccess;
}

/** Serves the page and the control API for the supervisor's devices. Their plans must be `watched`. */
export function servePanel(supervisor: Supervisor, address: Address, token = randomToken()): Panel {
  const feed = new Feed();
  const api = new Api(supervisor, feed);

  async function handle(request: Request, body: Uint8Array): Promise<Response> {
    checkSite(request, address.host);
    const { pathname } = new URL(request.url);
    if (!/^\/api(\/|$)/.test(pathname)) return await serveAsset(request.method, pathname);
    checkToken(request, token);
    return await api.answer(request.method, pathname, body);
  }

  const server = serveHttp(
    address,
    MAX_BODY_BYTES,
    (request, body) => handle(request, body).catch(explain),
    refuse,
  );
  supervisor.onBulletin = (bulletin) => feed.publish(bulletin);
  const host = EVERY_INTERFACE.includes(address.host) ? LOOPBACK : address.host;
  const url = `http://${formatAddress({ host, port: server.address.port })}`;
  return {
    access: { url, token, page: `${url}/#token=${encodeURIComponent(token)}` },
    async [Symbol.asyncDispose]() {
      await feed[Symbol.asyncDispose]();
      await server[Symbol.asyncDispose]();
    },
  };
}

async function serveAsset(method: string, path: string): Promise<Response> {
  const { ASSETS } = await import("./page/mod.ts");
  if (!Object.hasOwn(ASSETS, path)) {
    throw new Rejection(STATUS.notFound, `there is no ${quote(path)}; the API is under /api`);
  }
  const { type, body } = chooseMethod(method, { GET: ASSETS[path], HEAD: ASSETS[path] });
  return respond(type, body);
}

function explain(error: unknown): Response {
  if (error instanceof Rejection) return refuse(error.status, error.message, error.headers);
  if (error instanceof UsageError) return refuse(STATUS.badRequest, error.message);
  if (error instanceof Failure) return refuse(STATUS.conflict, error.message);
  return refuse(STATUS.bug, `a bug in Solderless: ${messageOf(error)}`);
}

function randomToken(): string {
  return formatHex(crypto.getRandomValues(new Uint8Array(TOKEN_BYTES))).toLowerCase();
}
