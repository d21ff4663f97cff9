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
import type { Input, Mishap } from "./input.ts";
import { Observers } from "./observers.ts";
import { Wire } from "./wire.ts";

/** Ends an event that the power did not last through. */
class PowerCut extends Error {}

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
  /** The firmware's own, in the order it made them. */
  readonly timers: Timer[] = [];
  /** Asked at each commit what is to go wrong with it. */
  saboteur: (() => Mishap | undefined) | undefined;
  private readonly hardware: Hardware;
  private readonly restartTimer: Timer;

  constructor(
    readonly device: Device,
    readonly medium: Medium,
    readonly clock: Clock,
    readonly random: Random,
  ) {
    this.storage = new Storage(medium);
    this.panel = new Panel(device.leds ?? []);
    this.restartTimer = clock.createTimer("restart", {
      timerExpired: () => {
        this.powerOff();
        this.powerOn();
      },
    });
    this.hardware = Object.freeze({
      clock,
      random,
      storage: this.storage,
      panel: this.panel,
      probe: this.observers,
      createTimer: this.createTimer.bind(this),
      send: this.send.bind(this),
      restart: () => this.restartTimer.start(0),
    });
  }

  get powered(): boolean {
    return this.firmware !== undefined;
  }

  /** Firmware that cannot boot stays off, and the observers are told why. */
  powerOn(): void {
    if (this.powered) return;
    this.observers.handled({ power: true });
    this.boot();
    this.publish();
  }

  powerOff(): void {
    if (!this.powered) return;
    this.observers.handled({ power: false });
    this.shutDown();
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
    this.observers.handled({ button: name });
    this.runEvent(() => this.firmware?.press?.(name));
  }

  signal(signal: string, text = ""): void {
    const name = chooseName("signal", signal, Object.keys(this.device.signals ?? {}));
    this.observers.handled({ signal: name, text });
    this.runEvent(() => this.firmware?.signal?.(name, text));
  }

  /** Runs any input now. A timer that is not due does nothing. */
  apply(input: Input): void {
    if ("frame" in input) return this.wire.send(input.connector, input.frame);
    if ("button" in input) return this.press(input.button);
    if ("signal" in input) return this.signal(input.signal, input.text);
    if ("power" in input) return input.power ? this.powerOn() : this.powerOff();
    const timer: Timer | undefined = this.timers[input.timer];
    if (timer === undefined || timer.deadline > this.clock.now) return;
    timer.stop();
    timer.owner.timerExpired(timer);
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

  private createTimer(name: string, owner: TimerOwner): Timer {
    const index = this.timers.length;
    const timer = this.clock.createTimer(name, {
      timerExpired: () => {
        this.observers.expired(index, name);
        this.expire(timer, owner);
      },
    });
    this.timers.push(timer);
    return timer;
  }

  private send(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.wire.hold(connector, bytes, offset, length);
    this.observers.sent(connector, bytes, offset, length);
  }

  private commit(): void {
    if (!this.storage.dirty) return;
    const mishap = this.saboteur?.();
    if (mishap && "message" in mishap) {
      this.failCommit(new StorageError(mishap.kind, mishap.message));
    }
    if (mishap?.kind !== "cut-before-commit") this.store();
    if (mishap === undefined) return;
    this.observers.mishap(mishap);
    throw new PowerCut();
  }

  private store(): void {
    try {
      this.observers.committed(this.storage.commit()!);
    } catch (error) {
      this.failCommit(error);
    }
  }

  private failCommit(error: unknown): never {
    if (error instanceof StorageError) {
      this.observers.mishap({ kind: error.kind, message: error.message });
    }
    throw error;
  }

  private publish(): void {
    if (this.panel.takeChange()) this.observers.panelChanged(this.panel);
    this.observers.ended();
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
        this.abandonEvent(error = secondError);
      }
    }
    this.shutDown();
    if (!(error instanceof PowerCut)) this.boot();
  }

  private abandonEvent(error: unknown): void {
    this.storage.rollBack();
    this.wire.discardHeld();
    this.restartTimer.stop();
    if (error instanceof StorageError) this.observers.storageFailed(error);
    else if (!(error instanceof PowerCut)) this.observers.crashed(error);
  }

  private boot(): void {
    try {
      this.firmware = this.device.boot(this.hardware);
      this.commit();
    } catch (error) {
      this.abandonEvent(error);
      return this.dropMemory();
    }
    this.observers.power(true);
  }

  private shutDown(): void {
    this.dropMemory();
    this.wire.cut();
    this.observers.power(false);
  }

  private dropMemory(): void {
    this.firmware = undefined;
    this.restartTimer.stop();
    for (const timer of this.timers.splice(0)) this.clock.removeTimer(timer);
    this.panel.blank();
  }
}
