/** Carries requests to any HTTP device, and holds it to one well-formed response for each. */

import type { Board } from "../../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../../bus/device.ts";
import { bodyOffset, decodeMessage, encodeMessage } from "../../../bus/message.ts";
import type {
  HttpConnector,
  HttpResponse,
  RequestHead,
  ResponseHead,
} from "../../../bus/net/http.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { parseXml } from "../../../firmware/codec/xml.ts";
import type { Timer, TimerOwner } from "../../../firmware/timer.ts";
import type { Dice } from "../dice.ts";
import { tamperWithBody } from "../documents.ts";
import type { Carrier } from "./carriers.ts";
import { WireHarness } from "./wire.ts";

/** As long as the `http` attachment waits. */
const PATIENCE_MILLISECONDS = 120_000;
const ONE_IN_BY_HEAD = 8;

/** Each is something that a client can send and the `http` attachment passes on as it is. */
const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];
const SEGMENTS = ["", "0", "-1", "%", "%00", "%ff", "%2F", ":id", "__proto__", "A".repeat(2000)];
const QUERIES = ["?", "?a", "?a=%", "?a=1&a=2", "?__proto__=1", "?/"];
const HEADER_NAMES = ["content-type", "authorization", "accept", "accept-language", "constructor"];
const HEADER_VALUES = [
  ...["", "0", "*/*", "text/plain", "text/xml", "application/xml", "APPLICATION/JSON"],
  ...["application/json; charset=utf-16", "Bearer", "Basic =", "\xff", "A".repeat(2000)],
];

const HEADER_NAME = /^[a-z\d!#$%&'*+.^_`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;
const BODILESS_STATUSES = [204, 205, 304];

export const HTTP_CARRIER: Carrier = {
  charts: [],
  connect: ({ board }, malformed) => new HttpHarness(board, malformed),
  tamper: tamperWithRequest,
  /** A request whose writes fail is owed its one response too. */
  interruptions: [{ fail: "commit" }],
};

export class HttpHarness extends WireHarness implements TimerOwner {
  /** When each unanswered request runs out of time, by id and oldest first. */
  private readonly deadlines = new Map<number, number>();
  private readonly timer: Timer;
  private lastId = 0;

  constructor(board: Board, protected readonly malformed: (what: string) => void) {
    super(board);
    this.timer = board.clock.createTimer("patience", this);
    board.observers.add(this);
  }

  override feed(frame: Uint8Array): void {
    const { device, clock, powered } = this.board;
    const { maxBodyBytes } = device.connectors[MAIN_CONNECTOR] as HttpConnector;
    const { body, ...head } = decodeMessage<RequestHead>(frame);
    if (!powered || body.length > maxBodyBytes) return;
    this.deadlines.set(++this.lastId, clock.now + PATIENCE_MILLISECONDS);
    super.feed(encodeMessage({ ...head, id: this.lastId }, body));
    this.awaitOldest();
  }

  override receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    const response = decodeMessage<ResponseHead>(bytes, offset, length);
    if (this.deadlines.delete(response.id)) this.judge(response);
    else this.malformed("a response answers no open request");
    this.awaitOldest();
  }

  /** Its clients' connections go with the power. */
  power(): void {
    this.deadlines.clear();
    this.awaitOldest();
  }

  timerExpired(): void {
    this.malformed("a request gets no response");
  }

  override withdraw(): void {
    if (this.deadlines.size > 0) this.board.clock.advance(PATIENCE_MILLISECONDS);
    super.withdraw();
  }

  protected judge(response: HttpResponse): void {
    const flaw = flawInHead(response) ?? flawInBody(response);
    if (flaw !== undefined) this.malformed(flaw);
  }

  private awaitOldest(): void {
    const [deadline] = this.deadlines.values();
    if (deadline === undefined) this.timer.stop();
    else this.timer.start(deadline - this.board.clock.now);
  }
}

export function tamperWithRequest(frame: Uint8Array, dice: Dice, donor: Uint8Array): Uint8Array {
  const { body, ...head } = decodeMessage<RequestHead>(frame);
  if (dice.oneIn(ONE_IN_BY_HEAD)) return encodeMessage(tamperWithHead(head, dice), body);
  return encodeMessage(head, tamperWithBody(body, dice, donor.subarray(bodyOffset(donor))));
}

function tamperWithHead(head: RequestHead, dice: Dice): RequestHead {
  const { [dice.pick(Object.keys(head.headers))]: _dropped, ...fewer } = head.headers;
  const name = dice.pick([...HEADER_NAMES, ...Object.keys(head.headers)]);
  return dice.pick([
    { ...head, method: dice.pick(METHODS) },
    { ...head, url: tamperWithPath(head.url, dice) },
    { ...head, headers: fewer },
    { ...head, headers: { ...head.headers, [name]: dice.pick(HEADER_VALUES) } },
  ]);
}

function tamperWithPath(url: string, dice: Dice): string {
  if (dice.oneIn(4)) return url + dice.pick(QUERIES);
  const segments = url.split("/").slice(1);
  const segment = dice.pick([...SEGMENTS, dice.pick(segments).toUpperCase()]);
  return `/${
    segments.toSpliced(dice.below(segments.length + 1), dice.below(2), segment).join("/")
  }`;
}

function flawInHead({ status, headers }: HttpResponse): string | undefined {
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    return `a response has the status ${status}`;
  }
  const [unfit] = Object.entries(headers)
    .filter(([name, value]) => !HEADER_NAME.test(name) || !HEADER_VALUE.test(value));
  return unfit && `HTTP cannot carry the header ${JSON.stringify(unfit[0])}`;
}

function flawInBody({ status, headers, body }: HttpResponse): string | undefined {
  const type: string | undefined = headers["content-type"];
  if (BODILESS_STATUSES.includes(status)) {
    return body.length > 0 ? `a response with the status ${status} has a body` : undefined;
  }
  if (type === undefined) return body.length > 0 ? "a body has no Content-Type" : undefined;
  const broken = /json\b/.test(type)
    ? parseJson(decodeUtf8(body)) === undefined
    : /xml\b/.test(type) && parseXml(decodeUtf8(body), Infinity) instanceof Malformed;
  return broken ? `a body is not the ${type} that it is said to be` : undefined;
}
