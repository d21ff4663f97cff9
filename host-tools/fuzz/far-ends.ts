/** Stand-ins for the server and the memory card at a device's side connectors. They do no I/O. */

import type { Board } from "../../bus/board.ts";
import type { Device } from "../../bus/device.ts";
import type { FrameSink } from "../../bus/frame-queue.ts";
import { decodeMessage, encodeMessage } from "../../bus/message.ts";
import { type RequestHead, type ResponseHead, UNREACHABLE } from "../../bus/net/http.ts";
import type { SlotEvent, SlotRequest } from "../../bus/sd-slot.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { type Exercise, LATENCY_MILLISECONDS, type StandInServer } from "../drivers/exercise.ts";
import { TIMEOUT_MILLISECONDS } from "../system/http-client.ts";
import type { Answer } from "./case.ts";
import type { Dice } from "./dice.ts";
import { tamperWithBody } from "./documents.ts";

const DELAYS = [0, 1, 2000, 29_000, 600_000];
const OK = 200;
const STATUSES = [OK, 204, 301, 400, 401, 403, 404, 429, 500, 503];
const MOVEMENTS: readonly SlotEvent[] = [{ type: "inserted" }, { type: "removed" }];
const SLOT_EVENTS: readonly SlotEvent[] = [
  ...MOVEMENTS,
  { type: "written" },
  { type: "failed", reason: "the card is full" },
];

/** It answers properly by itself, unless the fuzzer overrules it while an answer is on its way. */
export abstract class FarEnd implements FrameSink, TimerOwner {
  /** Is told of each proper answer as it sets out. */
  onAnswer: ((answer: Answer) => void) | undefined;
  /** The newest is last. */
  protected underWay: { readonly frame: Uint8Array; readonly due: number }[] = [];
  private readonly timer: Timer;

  constructor(private readonly board: Board, private readonly connector: number) {
    this.timer = board.clock.createTimer("far end", this);
    board.wire.connect(connector, this);
    board.observers.add(this);
  }

  power(_on: boolean): void {
    this.underWay = [];
    this.schedule();
  }

  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const answer = this.answer(bytes.subarray(offset, offset + length));
    this.send(answer, LATENCY_MILLISECONDS);
    this.onAnswer?.({ connector, answer, after: LATENCY_MILLISECONDS });
  }

  overrule({ answer, after }: Answer): void {
    // A request that is due this instant has to be out first.
    this.board.clock.advance(0);
    const frame = this.inPlaceOf(this.underWay.pop()?.frame, answer);
    if (frame) this.send(frame, after);
  }

  timerExpired(): void {
    const { clock, wire } = this.board;
    const index = this.underWay.findIndex(({ due }) => due <= clock.now);
    const [{ frame }] = this.underWay.splice(index, 1);
    this.schedule();
    wire.send(this.connector, frame);
  }

  protected abstract answer(request: Uint8Array): Uint8Array;

  /** Makes `other` fit to go instead of the `proper` answer, or unasked if there is none. */
  protected abstract inPlaceOf(
    proper: Uint8Array | undefined,
    other: Uint8Array,
  ): Uint8Array | undefined;

  protected send(frame: Uint8Array, after: number): void {
    this.underWay.push({ frame, due: this.board.clock.now + after });
    this.schedule();
  }

  private schedule(): void {
    if (this.underWay.length === 0) return this.timer.stop();
    this.timer.start(Math.min(...this.underWay.map(({ due }) => due)) - this.board.clock.now);
  }
}

/** As on a real uplink, each request gets one response, if only to say that none came. */
class Server extends FarEnd {
  constructor(board: Board, connector: number, private readonly server: StandInServer) {
    super(board, connector);
  }

  override overrule(late: Answer): void {
    if (late.after <= TIMEOUT_MILLISECONDS) return super.overrule(late);
    const answer = encodeMessage({ status: UNREACHABLE, headers: {}, reason: "timed out" });
    super.overrule({ ...late, answer, after: TIMEOUT_MILLISECONDS });
  }

  protected answer(frame: Uint8Array): Uint8Array {
    const request = decodeMessage<RequestHead>(frame);
    const head: ResponseHead = { id: request.id, status: OK, headers: {} };
    return encodeMessage(head, encodeUtf8(this.server.answer(request)));
  }

  protected inPlaceOf(proper: Uint8Array | undefined, other: Uint8Array): Uint8Array | undefined {
    const { body, ...head } = decodeMessage<ResponseHead>(other);
    return proper && encodeMessage({ ...head, id: decodeMessage<ResponseHead>(proper).id }, body);
  }
}

/** It is in its slot at power-on, and keeps nothing. */
class MemoryCard extends FarEnd {
  constructor(board: Board, connector: number, private readonly files: Exercise["cardFile"]) {
    super(board, connector);
  }

  override power(on: boolean): void {
    super.power(on);
    if (on) this.send(encodeMessage<SlotEvent>({ type: "inserted" }), 0);
  }

  protected answer(frame: Uint8Array): Uint8Array {
    const request = decodeMessage<SlotRequest>(frame);
    if (!("read" in request)) return encodeMessage<SlotEvent>({ type: "written" });
    const text = this.files?.(request.read);
    if (text === undefined) return encodeMessage<SlotEvent>({ type: "absent" });
    return encodeMessage<SlotEvent>({ type: "read" }, encodeUtf8(text));
  }

  protected inPlaceOf(_proper: Uint8Array | undefined, other: Uint8Array): Uint8Array {
    return other;
  }
}

/** Before the first power-on. Gives them by connector. */
export function plugFarEnds(board: Board, { server, cardFile }: Exercise): Map<number, FarEnd> {
  const ends = new Map<number, FarEnd>();
  for (const [index, { link }] of board.device.connectors.entries()) {
    if (link === "sd-slot") ends.set(index, new MemoryCard(board, index, cardFile));
    if (link === "uplink" && server) ends.set(index, new Server(board, index, server));
  }
  return ends;
}

/** What a person may do to the device's memory cards at any time. */
export function cardMovements({ connectors }: Device): Answer[] {
  const slots = [...connectors.keys()].filter((index) => connectors[index].link === "sd-slot");
  return slots.flatMap((connector) =>
    MOVEMENTS.map((event) => ({ connector, answer: encodeMessage(event), after: 0 }))
  );
}

/** Makes an answer on that `link` late, missing or damaged. */
export function spoilAnswer(original: Answer, link: string, dice: Dice): Answer {
  if (dice.oneIn(6)) return { ...original, after: dice.pick(DELAYS) };
  const spoil = link === "uplink" ? spoilResponse : spoilSlotEvent;
  return { ...original, answer: spoil(original.answer, dice) };
}

function spoilSlotEvent(frame: Uint8Array, dice: Dice): Uint8Array {
  const { body, ...event } = decodeMessage<SlotEvent>(frame);
  if (body.length === 0 || dice.oneIn(4)) return encodeMessage(dice.pick(SLOT_EVENTS));
  return encodeMessage(event, tamperWithBody(body, dice, body));
}

function spoilResponse(frame: Uint8Array, dice: Dice): Uint8Array {
  const { body, ...head } = decodeMessage<ResponseHead>(frame);
  if (dice.oneIn(8)) return encodeMessage({ ...head, status: UNREACHABLE, reason: "timed out" });
  if (dice.oneIn(8)) return encodeMessage({ ...head, status: dice.pick(STATUSES) }, body);
  return encodeMessage(head, tamperWithBody(body, dice, body));
}
