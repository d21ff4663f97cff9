/** Keeps out other users of this machine, and other sites in its browser. */

import { isIP } from "node:net";
import { quote } from "../../firmware/suggest.ts";
import { findTokenProblem } from "../system/http-access.ts";
import { Rejection, STATUS } from "./responses.ts";

/**
 * A site can point a name of its own at us, but not an address or `localhost`. Any port will do,
 * since a tunnel or a container changes it.
 */
export function checkSite({ headers }: Request, ownName: string): void {
  const host = headers.get("host")?.toLowerCase() ?? "";
  const name = host.replace(/:\d+$/, "").replace(/^\[(.*)\]$/, "$1");
  if (!isIP(name) && name !== "localhost" && name !== ownName.toLowerCase()) {
    const problem = `the Host ${quote(host)} is not this server; use its IP address or localhost`;
    throw new Rejection(STATUS.forbidden, problem);
  }
  const origin = headers.get("origin");
  if (origin !== null && origin.toLowerCase() !== `http://${host}`) {
    throw new Rejection(STATUS.forbidden, `a page from ${quote(origin)} may not use this server`);
  }
}

export function checkToken({ headers }: Request, token: string): void {
  const problem = findTokenProblem(headers.get("authorization") ?? undefined, token);
  if (problem) throw new Rejection(STATUS.unauthorized, problem, { "www-authenticate": "Bearer" });
}
