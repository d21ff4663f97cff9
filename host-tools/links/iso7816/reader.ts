import type { Board } from "../../../bus/board.ts";
import {
  type ReaderListener,
  ReaderProtocol,
  type Result,
} from "../../../bus/iso7816/reader-protocol.ts";
import { type ResetKind, Slot } from "../../../bus/iso7816/slot.ts";
import { MAX_COMMAND_BYTES } from "../../../firmware/card/apdu.ts";
import { Failure } from "../../../firmware/errors.ts";
import { CARD_PATIENCE_MILLISECONDS, LostCommand } from "../../drivers/card.ts";
import type { Port } from "../../drivers/driver.ts";
import { Condition } from "../../system/condition.ts";
import type { Stream } from "../../system/stream.ts";
import type { HostEnd, WaitFor } from "../link.ts";
import { serveVpcd } from "./vpcd.ts";

const PROBLEMS: Readonly<Record<Exclude<Result, "done">, string>> = {
  lost: "T=1 had to resynchronise, so the command may or may not have run",
  aborted: "the command was aborted",
  mute: "the card does not answer",
  gone: "the card was taken out, or another reader reset it",
};

/** A reader that takes whole APDUs, and runs T=1 itself. Its callers take turns. */
export class CardReader implements HostEnd, ReaderListener {
  readonly slot: Slot;
  private readonly protocol: ReaderProtocol;
  private readonly progress = new Condition();
  private result: Result | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(readonly board: Board) {
    this.slot = new Slot(board);
    this.protocol = new ReaderProtocol(board.observers, this.slot, this);
  }

  serve(stream: Stream): Promise<void> {
    return serveVpcd(this, stream);
  }

  openPort(waitFor: WaitFor): Port {
    const responses: Uint8Array[] = [];
    const port: Port = {
      write: async (apdu) => void responses.push(await this.transmit(apdu, waitFor)),
      read: () => Promise.resolve(responses.shift()),
      reset: () => this.reset("warm", waitFor),
    };
    return Object.assign(port, { responses });
  }

  /** Gives the ATR. Without `waitFor`, this and `transmit` wait in real time. */
  reset(kind: ResetKind, waitFor?: WaitFor): Promise<Uint8Array> {
    return this.inTurn(async () => {
      await this.perform(() => this.protocol.reset(kind), waitFor);
      return this.slot.atr;
    });
  }

  /** Switches the card on first, if need be. */
  transmit(apdu: Uint8Array, waitFor?: WaitFor): Promise<Uint8Array> {
    return this.inTurn(async () => {
      const { protocol } = this;
      if (apdu.length > MAX_COMMAND_BYTES) {
        throw new Failure(`an APDU has at most ${MAX_COMMAND_BYTES} bytes, not ${apdu.length}`);
      }
      if (!protocol.ready) await this.perform(() => protocol.reset("cold"), waitFor);
      if (!protocol.ready) throw new Failure(PROBLEMS.gone);
      await this.perform(() => protocol.transmit(apdu, 0, apdu.length), waitFor);
      return protocol.response.toBytes();
    });
  }

  switchOff(): Promise<void> {
    return this.inTurn(() => {
      if (this.protocol.ready) this.slot.deactivate();
    });
  }

  finished(result: Result): void {
    this.result = result;
    this.progress.notify();
  }

  private inTurn<Value>(work: () => Value | Promise<Value>): Promise<Value> {
    const turn = this.queue.then(work);
    this.queue = turn.catch(() => {});
    return turn;
  }

  private async perform(start: () => void, waitFor: WaitFor | undefined): Promise<void> {
    const over = (): boolean => this.result !== undefined;
    this.result = undefined;
    this.board.clock.catchUp();
    start();
    if (!over()) await (waitFor?.(over, CARD_PATIENCE_MILLISECONDS) ?? this.progress.until(over));
    if (!over()) this.slot.deactivate();
    if (this.result === "lost") throw new LostCommand(PROBLEMS.lost);
    if (this.result !== "done") throw new Failure(PROBLEMS[this.result ?? "mute"]);
  }
}
