import { StorageError } from "../firmware/errors.ts";
import type { Firmware, Hardware } from "../firmware/hardware.ts";
import { Panel } from "../firmware/panel.ts";
import type { Random } from "../firmware/random.ts";
import { type Medium, Storage } from "../firmware/storage.ts";
import { chooseName } from "../firmware/suggest.ts";
import type { Timer, TimerOwner } from "../firmware/timer.ts";
import type { Clock } from "./clock.ts";
import type { Device } from "./device.ts";
import type { FrameSink } from "./frame-queue.ts";
import { Observers } from "./observers.ts";
import { Wire } from "./wire.ts";

/**
 * One device with its clock, entropy, wire and storage. Every input runs as one event: the firmware
 * handles it, its writes are committed together, and only then does its output leave.
 */
export class Board implements FrameSink {
  readonly observers = new Observers();
  readonly wire: Wire = new Wire(this, this.observers);
  readonly storage: Storage;
  readonly panel: Panel;
  /** The device's RAM. There is none while the power is off. */
  firmware: Firmware | undefined;
  private readonly hardware: Hardware;
  private readonly timers: Timer[] = [];
  private readonly restartTimer: Timer;

  constructor(readonly device: Device, medium: Medium, readonly clock: Clock, random: Random) {
    this.storage = new Storage(medium);
    this.panel = new Panel(device.leds ?? []);
    this.restartTimer = clock.createTimer("restart", { timerExpired: () => this.cyclePower() });
    this.hardware = Object.freeze({
      clock,
      random,
      storage: this.storage,
      panel: this.panel,
      probe: this.observers,
      createTimer: this.createTimer.bind(this),
      send: this.wire.hold.bind(this.wire),
      restart: () => this.restartTimer.start(0),
    });
  }

  get powered(): boolean {
    return this.firmware !== undefined;
  }

  /** Firmware that cannot boot stays off, and the observers are told why. */
  powerOn(): void {
    if (this.powered) return;
    try {
      this.firmware = this.device.boot(this.hardware);
      this.commit();
    } catch (error) {
      this.abandonEvent(error);
      return this.dropMemory();
    }
    this.observers.power(true);
    this.publish();
  }

  powerOff(): void {
    if (!this.powered) return;
    this.dropMemory();
    this.wire.cut();
    this.observers.power(false);
    this.publish();
  }

  /** For the wire. A host sends with `wire.send`. */
  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    // Spelt out, as is a timer's expiry, because the closure that `runEvent` takes would allocate.
    try {
      this.firmware?.receive(connector, bytes, offset, length);
      this.commit();
    } catch (error) {
      this.recover(error);
    }
    this.publish();
  }

  press(button: string): void {
    const name = chooseName("button", button, Object.keys(this.device.buttons ?? {}));
    this.runEvent(() => this.firmware?.press?.(name));
  }

  signal(signal: string, text = ""): void {
    const name = chooseName("signal", signal, Object.keys(this.device.signals ?? {}));
    this.runEvent(() => this.firmware?.signal?.(name, text));
  }

  private createTimer(name: string, owner: TimerOwner): Timer {
    const timer = this.clock.createTimer(name, { timerExpired: () => this.expire(timer, owner) });
    this.timers.push(timer);
    return timer;
  }

  protected expire(timer: Timer, owner: TimerOwner): void {
    try {
      owner.timerExpired(timer);
      this.commit();
    } catch (error) {
      this.recover(error);
    }
    this.publish();
  }

  protected runEvent(handle: () => void): void {
    try {
      handle();
      this.commit();
    } catch (error) {
      this.recover(error);
    }
    this.publish();
  }

  private commit(): void {
    const changes = this.storage.commit();
    if (changes !== undefined) this.observers.committed(changes);
  }

  private publish(): void {
    if (this.panel.takeChange()) this.observers.panelChanged(this.panel);
    this.wire.release();
  }

  /** Lets the firmware answer for a storage error if it can, and otherwise resets it. */
  private recover(error: unknown): void {
    this.abandonEvent(error);
    if (error instanceof StorageError && this.firmware?.storageFailed) {
      try {
        this.firmware.storageFailed(error);
        return this.commit();
      } catch (secondError) {
        this.abandonEvent(secondError);
      }
    }
    this.cyclePower();
  }

  private cyclePower(): void {
    this.powerOff();
    this.powerOn();
  }

  private abandonEvent(error: unknown): void {
    this.storage.rollBack();
    this.wire.discardHeld();
    this.restartTimer.stop();
    if (error instanceof StorageError) this.observers.storageFailed(error);
    else this.observers.crashed(error);
  }

  private dropMemory(): void {
    this.firmware = undefined;
    this.restartTimer.stop();
    for (const timer of this.timers.splice(0)) this.clock.removeTimer(timer);
    this.panel.blank();
  }
}
