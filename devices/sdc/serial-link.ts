import { FixedBuffer } from "../../firmware/buffers.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer } from "../../firmware/timer.ts";
import type { Answer, Commands } from "./commands.ts";
import { SERIAL } from "./connectors.ts";
import {
  appendStatus,
  beginFrame,
  COMMAND_OFFSET,
  endFrame,
  FIRST_SEQUENCE,
  frameData,
  LAST_SEQUENCE,
  MAX_FRAME_BYTES,
  NAK,
  SEQUENCE_OFFSET,
  SYN,
} from "./frame.ts";
import { refusalFor, warningOf } from "./health.ts";
import type { Memory } from "./memory.ts";
import { Command, COMMAND_NAMES, ErrorCode, Refusal } from "./protocol.ts";
import { Receiver } from "./receiver.ts";

const SYN_MILLISECONDS = 500;
const NAK_MESSAGE = Uint8Array.of(NAK);
const SYN_MESSAGE = Uint8Array.of(SYN);

export const LINK_CHART = defineChart("link", {
  /** There is no reply to repeat yet. */
  fresh: ["executing", "working"],
  working: ["executing"],
  executing: ["answered"],
  answered: ["executing", "working"],
});

/** The dialogue of 19.3 to 19.6: one request at a time, and its reply as often as it is asked. */
export class SerialLink extends Machine<StateOf<typeof LINK_CHART>> {
  private readonly receiver: Receiver;
  private readonly request = new FixedBuffer(MAX_FRAME_BYTES);
  private readonly reply = new FixedBuffer(MAX_FRAME_BYTES);
  /** Milliseconds of work that remain once the timer has expired. */
  private workLeft = 0;

  constructor(
    private readonly hardware: Hardware,
    private readonly memory: Memory,
    private readonly commands: Commands,
    readonly timer: Timer,
  ) {
    super(LINK_CHART, hardware.probe);
    this.receiver = new Receiver(hardware.probe);
  }

  receive(bytes: Uint8Array, offset: number, length: number): void {
    for (let index = offset; index < offset + length; index++) {
      const frame = this.receiver.take(bytes[index]);
      if (frame instanceof Malformed) this.reject(frame);
      else if (frame !== undefined) this.accept(frame);
    }
  }

  timerExpired(): void {
    if (this.workLeft > 0) this.keepWorking();
    else this.execute();
  }

  storageFailed(error: StorageError): void {
    // A till that did not wait for its reply may have set the next request working already.
    this.timer.stop();
    this.ensure("executing");
    this.answer(refusalFor(error));
  }

  private get sequence(): number {
    return this.request.bytes[SEQUENCE_OFFSET];
  }

  private get command(): number {
    return this.request.bytes[COMMAND_OFFSET];
  }

  private reject({ reason }: Malformed): void {
    this.probe.note(`NAK: ${reason}`);
    this.hardware.send(SERIAL, NAK_MESSAGE, 0, NAK_MESSAGE.length);
  }

  private accept(frame: FixedBuffer): void {
    if (this.state === "working") return this.putOff(frame);
    if (this.state === "answered" && this.isRepeat(frame)) return this.repeatReply(frame);
    this.request.clear();
    this.request.append(frame.bytes, 0, frame.length);
    if (this.sequence < FIRST_SEQUENCE || this.sequence > LAST_SEQUENCE) {
      this.probe.note(`SEQ ${formatHexNumber(this.sequence)} is outside 20 to 7F`);
    }
    const isSlow = this.command === Command.receiptData;
    this.workLeft = isSlow ? this.memory.contents.settings["work-time"] : 0;
    if (this.workLeft === 0) return this.execute();
    this.enter("working");
    this.keepWorking();
  }

  private isRepeat(frame: FixedBuffer): boolean {
    if (this.memory.contents.settings.repeat === "frame") return frame.equals(this.request);
    return frame.bytes[SEQUENCE_OFFSET] === this.sequence;
  }

  private repeatReply(frame: FixedBuffer): void {
    const sequence = `SEQ ${formatHexNumber(this.sequence)}`;
    this.probe.note(
      frame.equals(this.request)
        ? `${sequence} repeated, so the last reply is sent again`
        : `${sequence} reused for a different frame, which gets the last reply and does not run; ` +
          "count SEQ up, or set repeat=frame",
    );
    this.sendReply();
  }

  private putOff(frame: FixedBuffer): void {
    if (!frame.equals(this.request)) {
      this.probe.note("a frame came while the last one was still running, and is ignored");
    }
    this.sendSyn();
  }

  private keepWorking(): void {
    const step = Math.min(this.workLeft, SYN_MILLISECONDS);
    this.workLeft -= step;
    this.timer.start(step);
    this.sendSyn();
  }

  private execute(): void {
    const { command, request } = this;
    this.enter("executing");
    this.probe.command(COMMAND_NAMES[command] ?? "unknown");
    this.answer(this.commands.run(command, frameData(request.bytes, request.length)));
  }

  private answer(answer: Answer): void {
    const refused = answer instanceof Refusal;
    const error = refused ? answer.code : ErrorCode.none;
    if (refused) this.probe.note(`E${error}: ${answer.reason}`);
    this.probe.status(error);
    beginFrame(this.reply, this.sequence, this.command, refused ? "" : answer);
    appendStatus(this.reply, error, warningOf(this.memory.contents));
    endFrame(this.reply);
    this.enter("answered");
    this.sendReply();
  }

  private sendReply(): void {
    this.hardware.send(SERIAL, this.reply.bytes, 0, this.reply.length);
  }

  private sendSyn(): void {
    this.hardware.send(SERIAL, SYN_MESSAGE, 0, SYN_MESSAGE.length);
  }
}
