/** A simulated device's link without its driver: a raw port, or `fetch`. */

import { type Device, MAIN_CONNECTOR } from "../../bus/device.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import { HttpClient } from "../drivers/http.ts";
import type { Simulation } from "../runtime/simulation.ts";
import { checkDuration } from "./options.ts";
import type { RawPort } from "./types.ts";

/** Does the work once all that was asked for earlier is done. */
export type InTurn = <Result>(work: () => Result | Promise<Result>) => Promise<Result>;

/** Only so that a path parses as a URL. Nothing dials it. */
const ORIGIN = "http://localhost";

export function rawPort({ port, board: { device } }: Simulation, inTurn: InTurn): RawPort {
  const withPort = <Result>(work: (port: Port) => Result | Promise<Result>): Promise<Result> =>
    inTurn(() => {
      if (speaksHttp(device)) throw new UsageError(`${device.name} speaks HTTP: use fetch or call`);
      return work(port);
    });
  return {
    write: (bytes) =>
      withPort((port) => {
        if (!(bytes instanceof Uint8Array)) throw new UsageError("a port takes a Uint8Array");
        return port.write(new Uint8Array(bytes));
      }),
    read: (timeout) => withPort((port) => port.read(checkDuration(timeout))),
    reset: () =>
      withPort(async (port) => {
        if (!port.reset) throw new UsageError(`only a card resets, and ${device.name} is not one`);
        return (await port.reset()).slice();
      }),
    disconnect: () =>
      withPort((port) => {
        if (!port.disconnect) throw new UsageError(`${device.name} has no connection to end`);
        port.disconnect();
      }),
  };
}

export async function fetchFrom(
  { port, board: { device } }: Simulation,
  input: string | URL | Request,
  init?: RequestInit,
): Promise<Response> {
  if (!speaksHttp(device)) throw new UsageError(`${device.name} has no HTTP API: use port or call`);
  const request = new Request(input instanceof Request ? input : new URL(input, ORIGIN), init);
  const { pathname, search } = new URL(request.url);
  const { status, headers, body } = await new HttpClient(port).request(
    request.method,
    pathname + search,
    {
      headers: Object.fromEntries(request.headers),
      body: new Uint8Array(await request.arrayBuffer()),
    },
  );
  return new Response(body.length > 0 ? body.slice() : null, { status, headers });
}

function speaksHttp({ connectors }: Device): boolean {
  return connectors[MAIN_CONNECTOR].link === "http";
}
