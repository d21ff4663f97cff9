import { FIRST_DIALLED, type SocketListener, Sockets } from "../../bus/net/socket.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { type Caller, Dialler } from "./dialler.ts";
import type { Sources } from "./intake.ts";
import type { Message } from "./messages.ts";
import { type Exchange, Peer } from "./peer.ts";
import type { Rejection } from "./rejection.ts";
import type { NodeSettings } from "./settings.ts";

export interface PeerListener {
  greeted(peer: Peer): void;
  heard(peer: Peer, message: Message): void;
}

/** All of the node's connections. */
export class Switchboard implements SocketListener, Exchange, Caller, Sources, TimerOwner {
  readonly sockets: Sockets;
  readonly dialler: Dialler;
  private readonly peers = new Map<number, Peer>();
  private readonly timer: Timer;
  private dialCount = 0;

  constructor(
    private readonly hardware: Hardware,
    settings: NodeSettings,
    private readonly listener: PeerListener,
  ) {
    this.sockets = new Sockets(hardware, this);
    this.timer = hardware.createTimer("cut-off", this);
    this.dialler = new Dialler(hardware, settings, this);
  }

  dial(address: string): void {
    let connection: number;
    do {
      connection = FIRST_DIALLED + this.dialCount++ % FIRST_DIALLED;
    } while (this.peers.has(connection));
    this.peers.set(connection, new Peer(this.hardware, this, connection, address));
    this.sockets.dial(connection, address);
  }

  opened(connection: number): void {
    if (connection < FIRST_DIALLED) {
      this.peers.set(connection, new Peer(this.hardware, this, connection));
    }
    this.peers.get(connection)?.opened();
  }

  received(connection: number, bytes: Uint8Array, offset: number, length: number): void {
    this.peers.get(connection)?.received(bytes, offset, length);
  }

  closed(connection: number): void {
    const peer = this.peers.get(connection);
    this.peers.delete(connection);
    if (peer?.dialled === undefined) return;
    const what = peer.state === "connecting" ? "cannot reach" : "no longer connected to";
    this.hardware.probe.note(`${what} ${peer.dialled}`);
    this.dialler.ended(peer.dialled, peer.state === "faulty");
  }

  greeted(peer: Peer): void {
    if (peer.dialled !== undefined) this.dialler.answered(peer.dialled);
    this.listener.greeted(peer);
  }

  heard(peer: Peer, message: Message): void {
    this.listener.heard(peer, message);
  }

  deadlineChanged({ deadline }: Peer): void {
    if (deadline < this.timer.deadline) this.timer.start(deadline - this.hardware.clock.now);
  }

  timerExpired(): void {
    for (const peer of this.peers.values()) {
      if (peer.deadline <= this.hardware.clock.now) this.cutOff(peer);
      else this.deadlineChanged(peer);
    }
  }

  request(objectid: string, connection?: number): void {
    for (const peer of this.established()) {
      if (peer.connection !== (connection ?? peer.connection)) continue;
      peer.send({ type: "getobject", objectid });
    }
  }

  announce(objectid: string): void {
    for (const peer of this.established()) {
      peer.send({ type: "ihaveobject", objectid });
      if (peer.awaitedTip !== objectid) continue;
      // What it listed before could not be applied until the node had its chain.
      peer.awaitedTip = undefined;
      peer.send({ type: "getmempool" });
    }
  }

  reject(connection: number, rejection: Rejection): void {
    this.peers.get(connection)?.reject(rejection);
  }

  private established(): Peer[] {
    return [...this.peers.values()].filter(({ state }) => state === "established");
  }

  private cutOff(peer: Peer): void {
    peer.expire();
    this.sockets.close(peer.connection);
    this.closed(peer.connection);
  }
}
