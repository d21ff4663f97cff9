import { type Format, integer, parseAs } from "../../firmware/fields.ts";
import { attempt, failure } from "./errors.ts";
import { closeQuietly } from "./stream.ts";

export const LOOPBACK = "127.0.0.1";
/** Zero asks for a free one. */
export const PORT_NUMBER: Format<number> = integer(0, 65_535);

/** Far more hosts than share a real device, and few enough to bound its memory. */
const MAX_CONNECTIONS = 256;
const ACCEPT_PAUSE_MILLISECONDS = 100;

export interface Address {
  readonly host: string;
  readonly port: number;
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Reads `[HOST:]PORT`. */
export function parseAddress(text: string): Address {
  const [, host = LOOPBACK, port] = /^(?:\[?(.+?)\]?:)?([^:]*)$/s.exec(text) ?? [, , text];
  return { host, port: parseAs("the port", PORT_NUMBER, port!) };
}

export async function dial(address: Address): Promise<Deno.TcpConn> {
  try {
    const connection = await Deno.connect({ hostname: address.host, port: address.port });
    connection.setNoDelay(true);
    return connection;
  } catch (error) {
    throw failure(`connect to ${formatAddress(address)}`, error);
  }
}

/** Listens on a TCP port, and gives each connection to `serve` until that returns. */
export class TcpServer {
  readonly address: Address;
  private readonly listener: Deno.TcpListener;
  private readonly connections = new Set<Deno.TcpConn>();
  private closed = false;

  constructor(address: Address, private readonly serve: (host: Deno.TcpConn) => Promise<void>) {
    const options = { hostname: address.host, port: address.port };
    this.listener = attempt(`listen on ${formatAddress(address)}`, () => Deno.listen(options));
    this.address = { host: address.host, port: this.listener.addr.port };
    void this.acceptAll();
  }

  close(): void {
    this.closed = true;
    this.listener.close();
    this.connections.forEach(closeQuietly);
  }

  private async acceptAll(): Promise<void> {
    while (!this.closed) {
      const connection = await this.listener.accept().catch(() => undefined);
      if (connection) void this.welcome(connection);
      // Running out of descriptors passes; spinning on it would not help.
      else if (!this.closed) await new Promise((go) => setTimeout(go, ACCEPT_PAUSE_MILLISECONDS));
    }
  }

  private async welcome(connection: Deno.TcpConn): Promise<void> {
    if (this.connections.size >= MAX_CONNECTIONS) return connection.close();
    this.connections.add(connection);
    try {
      connection.setNoDelay(true);
      await this.serve(connection);
    } finally {
      this.connections.delete(connection);
      closeQuietly(connection);
    }
  }
}
