import { type SocketListener, Sockets } from "../../bus/net/socket.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { type Exchange, Session } from "./session.ts";

/** The firmware: a session for each connection. */
export class Server implements Firmware, SocketListener, Exchange {
  private readonly sockets: Sockets;
  private readonly sessions = new Map<number, Session>();

  constructor(private readonly hardware: Hardware) {
    this.sockets = new Sockets(hardware, this);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.sockets.receive(bytes, offset, length);
  }

  opened(connection: number): void {
    this.sessions.set(connection, new Session(this.hardware, this, connection));
  }

  received(connection: number, bytes: Uint8Array, offset: number, length: number): void {
    this.sessions.get(connection)?.reader.take(bytes, offset, length);
  }

  closed(connection: number): void {
    this.sessions.get(connection)?.clientLeft();
    this.sessions.delete(connection);
  }

  say({ connection }: Session, lines: readonly string[]): void {
    this.sockets.send(connection, encodeUtf8(`${lines.join("\n")}\n`));
  }

  hangUp({ connection }: Session): void {
    this.sessions.delete(connection);
    this.sockets.close(connection);
  }

  isInUse(name: string): boolean {
    return this.sessions.values().some((session) => session.name === name);
  }
}
