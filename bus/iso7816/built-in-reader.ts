import {
  type CardResponse,
  type Command,
  encodeCommand,
  STATUS_BYTES,
} from "../../firmware/card/apdu.ts";
import { viewOf } from "../../firmware/codec/bytes.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { Partition } from "../../firmware/partition.ts";
import { Board } from "../board.ts";
import { Clock } from "../clock.ts";
import type { Device } from "../device.ts";
import type { Observer } from "../observers.ts";
import { type ReaderListener, ReaderProtocol, type Result } from "./reader-protocol.ts";
import { Slot } from "./slot.ts";

/**
 * A reader inside a device, with a card of its own. The card is a whole board, whose memory is a
 * partition of the device's and whose RAM hangs off this. An exchange runs to its end within the
 * device's event, so the two commit together.
 */
export class BuiltInReader implements ReaderListener, Partial<Observer> {
  private readonly card: Board;
  private readonly protocol: ReaderProtocol;
  private result: Result | undefined;
  /** What the card's firmware threw, on its way to the device's own board. */
  private error: unknown;

  /** The slot starts empty. */
  constructor(private readonly hardware: Hardware, card: Device, prefix: string) {
    const { storage, clock, random } = hardware;
    this.card = new Board(card, new Partition(storage, prefix), new Clock(clock.now), random);
    this.card.observers.add(this);
    this.protocol = new ReaderProtocol(this.card.observers, new Slot(this.card), this);
  }

  /** Says whether the card answered its reset. */
  insert(): boolean {
    return this.perform(() => {
      this.card.powerOn();
      this.protocol.reset("cold");
    });
  }

  remove(): void {
    this.card.powerOff();
  }

  /** Gives undefined if no card answers. */
  transmit(command: Command): CardResponse | undefined {
    const { protocol } = this;
    const apdu = encodeCommand(command);
    if (!protocol.ready || !this.perform(() => protocol.transmit(apdu, 0, apdu.length))) return;
    const bytes = protocol.response.toBytes();
    const end = bytes.length - STATUS_BYTES;
    return { data: bytes.subarray(0, end), status: viewOf(bytes).getUint16(end) };
  }

  finished(result: Result): void {
    this.result = result;
  }

  transition(machine: string, from: string, to: string): void {
    this.hardware.probe.transition(machine, from, to);
  }

  command(name: string): void {
    this.hardware.probe.command(name);
  }

  status(code: number | string): void {
    this.hardware.probe.status(code);
  }

  note(text: string): void {
    this.hardware.probe.note(`card: ${text}`);
  }

  storageFailed(error: unknown): void {
    this.error ??= error;
  }

  crashed(error: unknown): void {
    this.error ??= error;
  }

  /** The card's time runs ahead for as long as the reader has to wait. */
  private perform(start: () => void): boolean {
    const { clock } = this.card;
    this.result = this.error = undefined;
    clock.advanceTo(this.hardware.clock.now);
    start();
    while (this.result === undefined) clock.advanceTo(clock.nextTimer()!.deadline);
    if (this.error !== undefined) throw this.error;
    return this.result === "done";
  }
}
