import { ByteRing } from "../../firmware/buffers.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import type { Board } from "../board.ts";
import type { FrameSink } from "../frame-queue.ts";

/** The most that the device gets in one event, and that waits for it. */
const INPUT_BYTES = 256;
/** Input stops while this much output is unread, which pushes back on the host. */
const OUTPUT_HIGH_WATER = 8 * 1024;
/** Above the mark there is room to answer one event's input 32 times over. */
const OUTPUT_BYTES = OUTPUT_HIGH_WATER + 32 * INPUT_BYTES;
/** A start bit, eight data bits and a stop bit. */
const BITS_PER_BYTE = 10;

/**
 * The host's end of a serial line. Given a baud rate, each byte takes its real time to cross, both
 * ways; without one, bytes cross at once.
 */
export class Uart implements FrameSink, TimerOwner {
  /** Called when there may be more to read, or more room to write. */
  onProgress: () => void = () => {};
  private readonly input = new ByteRing(INPUT_BYTES);
  private readonly output = new ByteRing(OUTPUT_BYTES);
  private readonly scratch = new Uint8Array(INPUT_BYTES);
  /** How many bytes at the end of `output` have yet to cross. */
  private crossing = 0;
  private readonly byteMilliseconds: number;
  private readonly inputTimer: Timer;
  private readonly outputTimer: Timer;

  constructor(private readonly board: Board, private readonly connector: number, baud?: number) {
    this.byteMilliseconds = baud === undefined ? 0 : 1000 * BITS_PER_BYTE / baud;
    this.inputTimer = board.clock.createTimer("uart input", this);
    this.outputTimer = board.clock.createTimer("uart output", this);
    board.wire.connect(connector, this);
    board.observers.add({ power: () => this.dropCrossingOutput() });
  }

  get readable(): number {
    return this.output.length - this.crossing;
  }

  get writable(): number {
    return this.input.room;
  }

  /** Whether nothing is on its way in either direction. */
  get idle(): boolean {
    return this.input.length === 0 && this.output.length === 0;
  }

  /** Returns how many bytes were taken. The host offers the rest again after `onProgress`. */
  write(bytes: Uint8Array, offset: number, length: number): number {
    const taken = this.input.write(bytes, offset, length);
    this.feed();
    return taken;
  }

  /** Returns how many bytes were read. */
  read(target: Uint8Array, offset: number, length: number): number {
    const count = this.output.read(target, offset, Math.min(length, this.readable));
    this.feed();
    return count;
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const taken = this.output.write(bytes, offset, length);
    if (taken < length) {
      this.board.observers.note(`UART overrun: ${length - taken} bytes lost, as nothing reads`);
    }
    if (this.byteMilliseconds === 0) return this.onProgress();
    this.crossing += taken;
    if (!this.outputTimer.running) this.outputTimer.start(this.byteMilliseconds);
  }

  timerExpired(timer: Timer): void {
    if (timer === this.inputTimer) {
      this.deliver(1);
      this.feed();
    } else if (this.crossing > 0 && --this.crossing > 0) {
      timer.start(this.byteMilliseconds);
    }
    this.onProgress();
  }

  private feed(): void {
    if (this.input.length === 0 || this.output.length >= OUTPUT_HIGH_WATER) return;
    if (this.byteMilliseconds === 0) {
      this.deliver(INPUT_BYTES);
      this.onProgress();
    } else if (!this.inputTimer.running) {
      this.inputTimer.start(this.byteMilliseconds);
    }
  }

  private deliver(most: number): void {
    this.board.wire.send(this.connector, this.scratch, 0, this.input.read(this.scratch, 0, most));
  }

  /** A device that loses power stops in mid-reply. */
  private dropCrossingOutput(): void {
    this.output.length -= this.crossing;
    this.crossing = 0;
    this.outputTimer.stop();
  }
}
