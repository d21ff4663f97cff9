import { FixedBuffer } from "../../firmware/buffers.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { quote } from "../../firmware/suggest.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { Base64Decoder, isBase64, NOT_BASE64, NOTHING_YET } from "./base64.ts";
import { type Content, FirmwareUpdate, hexValue, NftImage, NftName } from "./content.ts";
import type { Context } from "./context.ts";
import type { Command } from "./dialogue.ts";
import { EchoFilter } from "./echo.ts";
import { CHUNK_BYTES, CR, HEADERS, type Keyword, LF, Wait } from "./protocol.ts";

export const TRANSFER_CHART = defineChart("transfer", {
  idle: ["announced", "discarding"],
  announced: ["receiving", "discarding", "idle"],
  receiving: ["doubting", "full", "discarding"],
  /** A chunk came twice: a copy if another follows, and otherwise the name repeats itself. */
  doubting: ["receiving"],
  /** SIZE is reached, but more data would still prove it false. */
  full: ["discarding", "idle"],
  /** The host does not wait for replies, so the rest of a failed transfer is still to come. */
  discarding: ["idle"],
});

/** The app listens for `GET1` only once its header is written. */
const APP_LISTENS_MILLISECONDS = 200;
const DOUBT_MILLISECONDS = 1000;
const PREVIEW_BYTES = 12;

/** Receives an NFT's name, its image or a firmware update. */
export class Transfer extends Machine<StateOf<typeof TRANSFER_CHART>> implements TimerOwner {
  private readonly name = new NftName();
  private readonly image: NftImage;
  private readonly update: FirmwareUpdate;
  private content: Content = this.name;
  /** In characters, once any base64 wrapping is off. */
  private expected = 0;
  private received = 0;
  private receivedAtRequest = 0;
  private requests = 0;
  private wrapped = false;
  private readonly wrapping = new Base64Decoder();
  private readonly preview = new FixedBuffer(PREVIEW_BYTES);
  private readonly echo: EchoFilter;
  private readonly silence: Timer;

  constructor(private readonly context: Context) {
    super(TRANSFER_CHART, context.hardware.probe);
    this.image = new NftImage(context.hardware.storage, this.name);
    this.update = new FirmwareUpdate(context.hardware.storage);
    this.echo = new EchoFilter(context.hardware.clock);
    this.silence = context.hardware.createTimer("transfer", this);
  }

  /** A header that waited for a PIN or a silence may find another transfer in its way. */
  begin({ keyword, argument, base64 }: Command): void {
    this.yieldTo(keyword);
    const { name, image, update } = this;
    const content = keyword === "DATA_OTA" ? update : keyword === "DATA_NFT_IMG" ? image : name;
    const size = Number(/^_?(\d+)SIZE$/i.exec(argument)?.[1]);
    const least = content === name ? 0 : 1;
    this.content = content;
    if (!(size >= least && size <= content.maxSize)) {
      return this.fail(`SIZE must be from ${least} to ${content.maxSize}, not ${quote(argument)}`);
    }
    if (content === image && name.text === undefined) {
      return this.fail("it is out of order: DATA_NFT_TEXT and the name come first");
    }
    this.enter("announced");
    content.begin();
    this.expected = size * content.charactersPerUnit;
    this.received = this.receivedAtRequest = this.requests = 0;
    this.wrapped = base64;
    this.context.rest(`Receiving ${content.label}`);
    if (size === 0) this.finish();
    else if (content === update) this.silence.start(Wait.transfer);
    else if (this.context.settings.dialect === "app") this.silence.start(APP_LISTENS_MILLISECONDS);
    else this.request();
  }

  /** Passes over the data that follows a header which was refused. */
  discard(header: Keyword): void {
    this.yieldTo(header);
    this.skipRest();
  }

  /** Says whether this write only repeats the last chunk of a name. */
  dropsEcho(bytes: Uint8Array, offset: number, end: number): boolean {
    if (!this.echo.catches(bytes, offset, end)) return false;
    if (this.state === "receiving") {
      this.enter("doubting");
      this.silence.start(DOUBT_MILLISECONDS);
    }
    return true;
  }

  /** Makes way for a command. A name may read like one, so only a new header interrupts it. */
  yieldTo(keyword: Keyword): void {
    if (this.state === "full") return this.finish();
    if (this.underWay) {
      if (this.content === this.name && !HEADERS.includes(keyword)) return;
      this.fail(`${keyword} interrupted it after ${this.progress}`);
    }
    this.stop();
  }

  disconnected(): void {
    if (this.underWay) this.fail(`the connection dropped after ${this.progress}`);
    // The app awaits no reply to an update, and may hang up straight after it.
    else if (this.state === "full") this.finish();
    this.stop();
    this.name.abandon();
    this.echo.forget();
  }

  /** Reads up to the end of the transfer, and says where it stopped. */
  take(bytes: Uint8Array, offset: number, end: number): number {
    let index = offset;
    if (this.state === "announced") {
      while (index < end && (bytes[index] === CR || bytes[index] === LF)) index++;
      if (index === end) return end;
      this.enter("receiving");
      this.wrapped = this.looksWrapped(bytes, index, end);
      this.wrapping.reset();
    }
    if (this.state === "doubting") this.enter("receiving");
    const startsChunk = this.received === this.receivedAtRequest;
    while (index < end && this.state !== "idle") this.takeCharacter(bytes[index++]);
    const wholeChunk = startsChunk && (this.chunkBytes >= CHUNK_BYTES || !this.underWay);
    if (this.content === this.name && wholeChunk && this.state !== "discarding") {
      this.echo.expect(bytes, offset, end);
    }
    this.awaitMore();
    // What is left of a wrapped write is padding.
    return this.wrapped ? end : index;
  }

  timerExpired(): void {
    const { chunk } = this.echo;
    if (this.state === "full") this.finish();
    else if (this.state === "discarding") this.stop();
    else if (this.state === "doubting") this.take(chunk.toBytes(), 0, chunk.length);
    else if (this.owesRequest) this.request();
    else {
      this.fail(`nothing came for ${Wait.transfer / 1000} s after ${this.progress}`);
      this.stop();
    }
  }

  private get underWay(): boolean {
    return this.state === "announced" || this.state === "receiving" || this.state === "doubting";
  }

  private get chunkBytes(): number {
    return this.received - this.receivedAtRequest;
  }

  private get owesRequest(): boolean {
    return this.content !== this.update && (this.requests === 0 || this.chunkBytes > 0);
  }

  private get progress(): string {
    const { charactersPerUnit } = this.content;
    const bytes = Math.floor(this.received / charactersPerUnit);
    return `${bytes} of ${this.expected / charactersPerUnit} bytes`;
  }

  /** Chunks are wrapped in base64 as their header was, unless they show otherwise. */
  private looksWrapped(bytes: Uint8Array, offset: number, end: number): boolean {
    const { content, preview, wrapped } = this;
    if (content === this.name || (content === this.image && !wrapped)) return wrapped;
    this.wrapping.preview(bytes, offset, end, preview);
    if (preview.length === 0) return wrapped;
    if (content === this.update) return hexValue(preview.bytes[0]) >= 0;
    for (let index = 0; index < preview.length && preview.bytes[index] !== CR; index++) {
      if (!isBase64(preview.bytes[index])) return false;
    }
    return true;
  }

  private takeCharacter(raw: number): void {
    if (this.state === "discarding") return raw === LF ? this.stop() : undefined;
    const character = this.wrapped && raw !== CR && raw !== LF ? this.wrapping.take(raw) : raw;
    if (character === NOTHING_YET || character === CR) return;
    if (character === NOT_BASE64) return this.fail(`bad base64 after ${this.progress}`);
    if (character === LF) return this.terminate();
    if (this.state === "full") return this.fail(`SIZE is false: more follows ${this.progress}`);
    if (!this.content.take(character)) {
      return this.fail(`the data is not ${this.content.expects} after ${this.progress}`);
    }
    if (++this.received === this.expected) this.enter("full");
  }

  private terminate(): void {
    if (this.state === "full") return this.finish();
    this.fail(`SIZE is false: CR LF came after ${this.progress}`);
    this.stop();
  }

  private awaitMore(): void {
    if (this.state === "idle") return;
    if (this.state === "full") this.silence.start(Wait.short);
    else if (this.state === "discarding") this.silence.start(Wait.long);
    else if (this.content === this.update) this.silence.start(Wait.transfer);
    else if (this.chunkBytes >= CHUNK_BYTES) this.request();
    else this.silence.start(Wait.long);
  }

  private request(): void {
    this.receivedAtRequest = this.received;
    this.silence.start(Wait.transfer);
    this.context.reply(`GET${++this.requests}`);
  }

  private finish(): void {
    const { content, context } = this;
    if (content.finish()) {
      context.reply(content === this.update ? "OTA_OK" : "FINISH");
      context.rest(`Received ${content.label}`);
    } else this.fail(`the data is not ${content.expects}: it is cut short`);
    this.stop();
  }

  private fail(reason: string): void {
    const { content, context } = this;
    if (this.state === "doubting") this.enter("receiving");
    content.abandon();
    const reply = content === this.update ? "OTA_FAIL" : undefined;
    context.refuse(`${content.label} abandoned: ${reason}`, reply);
    context.rest(`The ${content.label} failed`);
    this.skipRest();
  }

  private skipRest(): void {
    this.ensure("discarding");
    this.silence.start(Wait.long);
  }

  private stop(): void {
    this.ensure("idle");
    this.silence.stop();
  }
}
