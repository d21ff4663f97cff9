import { SECOND } from "../../firmware/codec/calendar.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Retry } from "../../firmware/retry.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { forgetPeer, isPeerAddress, knownPeers, rememberPeers } from "./addresses.ts";
import type { NodeSettings } from "./settings.ts";

const RETRY_DELAYS = [1, 1, 2, 5, 10].map((seconds) => seconds * SECOND);
/** A faulty peer would most likely send the same again. */
const FAULTY_DELAY = 60 * SECOND;
/** New addresses wait this long, which bounds how fast peers can make the node dial. */
const GOSSIP_DELAY = SECOND;
export const MAX_GOSSIPED_CALLS = 8;

export interface Caller {
  dial(address: string): void;
}

/** Decides whom to call: the user's peers, and gossiped ones only if the user has said so. */
export class Dialler implements TimerOwner {
  private readonly given: ReadonlyMap<string, Retry>;
  private readonly calls = new Set<string>();
  private readonly timer: Timer;

  constructor(
    private readonly hardware: Hardware,
    private readonly settings: NodeSettings,
    private readonly caller: Caller,
  ) {
    this.given = new Map(settings.peers.map((address) => [address, new Retry(RETRY_DELAYS)]));
    this.timer = hardware.createTimer("dial", this);
    if (this.given.size > 0 || settings["dial-gossiped"]) this.timer.start(0);
  }

  learn(addresses: readonly string[]): void {
    const others = addresses.filter((address) => address !== this.settings.address);
    rememberPeers(this.hardware.storage, others);
    if (this.settings["dial-gossiped"]) this.wakeWithin(GOSSIP_DELAY);
  }

  answered(address: string): void {
    this.given.get(address)?.succeeded();
    if (isPeerAddress(address)) this.learn([address]);
  }

  /** The peer is offline or faulty, so it is forgotten. The user's own are still tried again. */
  ended(address: string, faulty: boolean): void {
    const { storage, clock: { now } } = this.hardware;
    this.calls.delete(address);
    forgetPeer(storage, address);
    const retry = this.given.get(address);
    if (retry === undefined) return this.wakeWithin(GOSSIP_DELAY);
    retry.failed(now);
    if (faulty) retry.due = now + FAULTY_DELAY;
    this.wakeWithin(retry.due - now);
  }

  timerExpired(): void {
    const { now } = this.hardware.clock;
    for (const [address, { due }] of this.given) {
      if (this.calls.has(address)) continue;
      if (due <= now) this.call(address);
      else this.wakeWithin(due - now);
    }
    if (this.settings["dial-gossiped"]) this.callGossiped();
  }

  private callGossiped(): void {
    const isGossiped = (address: string): boolean => !this.given.has(address);
    const room = MAX_GOSSIPED_CALLS - [...this.calls].filter(isGossiped).length;
    const idle = knownPeers(this.hardware.storage).filter((address) => !this.calls.has(address));
    for (const address of idle.filter(isGossiped).slice(0, room)) this.call(address);
  }

  private call(address: string): void {
    this.calls.add(address);
    this.caller.dial(address);
  }

  private wakeWithin(milliseconds: number): void {
    if (this.hardware.clock.now + milliseconds < this.timer.deadline) {
      this.timer.start(milliseconds);
    }
  }
}
