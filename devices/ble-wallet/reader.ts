import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { Base64Decoder, GROUP_CHARACTERS, NOT_BASE64, NOTHING_YET, PADDING } from "./base64.ts";
import {
  BARE_WORDS,
  CR,
  HEADERS,
  type Keyword,
  keywordAt,
  KEYWORDS,
  LF,
  MAX_MESSAGE_BYTES,
  spells,
  Wait,
} from "./protocol.ts";

export const READER_CHART = defineChart("message", {
  idle: ["plain"],
  plain: ["idle", "base64", "overlong"],
  base64: ["idle", "overlong", "garbled"],
  overlong: ["idle"],
  garbled: ["idle"],
});

/** The lengths that hosts cut a message to: the smallest MTU's, and the app's or any above it. */
const SMALLEST_PIECE_BYTES = 20;
const APP_PIECE_BYTES = 150;
const PREVIEW_BYTES = Math.max(...KEYWORDS.map((word) => word.length));
const GROUP_BYTES = 3;
const HEADER_END = "SIZE";

export type Form = Exclude<StateOf<typeof READER_CHART>, "idle">;

export interface MessageListener {
  /** The message is decoded and has no terminator. It is valid during the call only. */
  messageArrived(message: FixedBuffer, form: Form): void;
}

/**
 * Joins writes into messages. The document ends each with CR LF, but the app mostly does not, so a
 * message also ends when it is plainly whole, when another begins, or after a silence.
 */
export class MessageReader extends Machine<StateOf<typeof READER_CHART>> implements TimerOwner {
  private readonly message = new FixedBuffer(MAX_MESSAGE_BYTES);
  private readonly decoder = new Base64Decoder();
  private readonly previewer = new Base64Decoder();
  private readonly preview = new FixedBuffer(PREVIEW_BYTES);
  private readonly silence: Timer;
  /** The length of this message's latest write, and whether that looked like one piece of many. */
  private pieceBytes = 0;
  private moreLikely = false;

  constructor(hardware: Hardware, private readonly listener: MessageListener) {
    super(READER_CHART, hardware.probe);
    this.silence = hardware.createTimer("end of message", this);
  }

  /** The command that a write starts with, plain or in base64. */
  commandAt(bytes: Uint8Array, offset: number, end: number): Keyword | undefined {
    const plain = keywordAt(bytes, offset, end);
    if (plain !== undefined) return plain;
    this.previewer.preview(bytes, offset, end, this.preview);
    return keywordAt(this.preview.bytes, 0, this.preview.length);
  }

  /** Ends the message so far if this write starts another. Data to sign may look like anything. */
  beginWrite(bytes: Uint8Array, offset: number, end: number): void {
    if (this.state === "idle" || (this.moreLikely && this.keyword === "sign:")) return;
    if (this.commandAt(bytes, offset, end) === undefined) return;
    if (!this.keywordGoesOnWith(bytes[offset])) this.deliver();
  }

  /** Reads up to the end of one message, and says where it stopped. */
  take(bytes: Uint8Array, offset: number, end: number): number {
    for (let index = offset; index < end;) {
      if (!this.takeCharacter(bytes[index++])) continue;
      while (this.state === "base64" && index < end && bytes[index] === PADDING) index++;
      this.deliver();
      return index;
    }
    return end;
  }

  /** `capacity` is the most that a single write holds at this MTU. */
  endWrite(length: number, capacity: number): void {
    if (this.state === "idle") return;
    if (this.isWhole()) return this.deliver();
    this.moreLikely = this.pieceBytes > 0
      ? length >= this.pieceBytes
      : length === SMALLEST_PIECE_BYTES || length === capacity || length >= APP_PIECE_BYTES;
    this.pieceBytes = length;
    this.silence.start(this.moreLikely ? Wait.long : Wait.short);
  }

  timerExpired(): void {
    this.deliver();
  }

  /** The app hangs up straight after a broadcast's result. Anything else may be cut short. */
  disconnected(): void {
    const { keyword } = this;
    if (keyword === "BCAST_OK" || keyword === "BCAST_FAIL") this.deliver();
    else this.clear();
  }

  private clear(): void {
    this.ensure("idle");
    this.message.clear();
    this.decoder.reset();
    this.silence.stop();
    this.pieceBytes = 0;
    this.moreLikely = false;
  }

  private get keyword(): Keyword | undefined {
    return keywordAt(this.message.bytes, 0, this.message.length);
  }

  /** `accountId:` and `destinationAddress:` each end in another keyword, and may be cut there. */
  private keywordGoesOnWith(character: number): boolean {
    const { bytes, length } = this.message;
    if (this.state !== "plain" || length >= PREVIEW_BYTES) return false;
    bytes[length] = character;
    for (let index = 0; index < KEYWORDS.length; index++) {
      const word = KEYWORDS[index];
      if (word.length > length && spells(bytes, 0, word, length + 1)) return true;
    }
    return false;
  }

  /** Says whether it ends the message. */
  private takeCharacter(character: number): boolean {
    if (character === LF) return this.state !== "idle";
    if (character === CR || (character === PADDING && this.state === "idle")) return false;
    if (this.state === "base64") return this.takeEncoded(character);
    if (this.state === "idle") this.enter("plain");
    if (this.state !== "plain") return false;
    this.keep(character);
    if (this.message.length === GROUP_CHARACTERS) this.detectBase64();
    return false;
  }

  private takeEncoded(character: number): boolean {
    const byte = this.decoder.take(character);
    if (byte === NOT_BASE64) this.enter("garbled");
    else if (byte !== NOTHING_YET && byte !== CR && byte !== LF) this.keep(byte);
    return byte === LF;
  }

  private keep(byte: number): void {
    if (this.message.room === 0) this.enter("overlong");
    else this.message.push(byte);
  }

  /** No keyword starts like the base64 of one, so the first group tells them apart. */
  private detectBase64(): void {
    const { message, preview } = this;
    this.previewer.preview(message.bytes, 0, message.length, preview);
    if (preview.length < GROUP_BYTES) return;
    for (let index = 0; index < KEYWORDS.length; index++) {
      if (!spells(preview.bytes, 0, KEYWORDS[index], GROUP_BYTES)) continue;
      message.clear();
      message.append(preview.bytes, 0, GROUP_BYTES);
      return this.enter("base64");
    }
  }

  private isWhole(): boolean {
    const { keyword, message } = this;
    if (keyword === undefined || !this.decoder.betweenGroups) return false;
    if (BARE_WORDS.includes(keyword)) return message.length === keyword.length;
    return HEADERS.includes(keyword) &&
      spells(message.bytes, message.length - HEADER_END.length, HEADER_END, HEADER_END.length);
  }

  private deliver(): void {
    if (this.state === "base64" && this.decoder.cutShort) this.enter("garbled");
    if (this.state !== "idle") this.listener.messageArrived(this.message, this.state);
    this.clear();
  }
}
