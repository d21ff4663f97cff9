import { type LineListener, LineReader } from "../../bus/net/lines.ts";
import type { FixedBuffer } from "../../firmware/buffers.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { quote } from "../../firmware/suggest.ts";
import {
  DATE_RULE,
  isName,
  isRequest,
  MAX_LINE_BYTES,
  NAME_RULE,
  parseDate,
  Refusal,
  Reply,
  Request,
} from "./protocol.ts";
import { birthDateOf, register, twinsOf, unregister } from "./register.ts";

export const SESSION_CHART = defineChart("session", {
  "new": ["receive name", "closed"],
  "receive name": ["receive date", "receive request", "closed"],
  "receive date": ["receive request", "closed"],
  "receive request": ["closed"],
  "closed": [],
});

/** What a session needs of the server that it is part of. */
export interface Exchange {
  say(session: Session, lines: readonly string[]): void;
  hangUp(session: Session): void;
  isInUse(name: string): boolean;
}

/** One client's conversation. */
export class Session extends Machine<StateOf<typeof SESSION_CHART>> implements LineListener {
  readonly reader: LineReader;
  /** Empty until the client has given one. */
  name = "";

  constructor(
    private readonly hardware: Hardware,
    private readonly exchange: Exchange,
    readonly connection: number,
  ) {
    super(SESSION_CHART, hardware.probe);
    this.reader = new LineReader(hardware.probe, MAX_LINE_BYTES, this);
  }

  line(line: FixedBuffer): void {
    const text = decodeUtf8(line.toBytes()).trim();
    switch (this.state) {
      case "new":
        return this.takeGreeting(text);
      case "receive name":
        return this.takeName(text);
      case "receive date":
        return this.takeDate(text);
      case "receive request":
        return this.takeRequest(text);
    }
  }

  lineTooLong(): void {
    const reason = `a line is longer than ${MAX_LINE_BYTES} bytes`;
    if (this.state === "receive name") this.refuse(Refusal.invalidName, reason);
    else if (this.state === "receive date") this.refuse(Refusal.invalidDate, reason);
    else if (this.state !== "closed") this.refuse(Refusal.unexpected, reason);
  }

  clientLeft(): void {
    if (this.reader.midLine) this.probe.note("the last line has no newline, and is ignored");
    this.enter("closed");
  }

  private takeGreeting(text: string): void {
    this.probe.command("hello");
    if (!isRequest(text, Request.hello)) {
      return this.refuse(Refusal.unexpected, `a client begins with Hello, not ${quote(text)}`);
    }
    this.enter("receive name");
    this.exchange.say(this, [Reply.askName]);
  }

  private takeName(name: string): void {
    this.probe.command("name");
    if (!isName(name)) {
      return this.refuse(Refusal.invalidName, `a name is ${NAME_RULE}, not ${quote(name)}`);
    }
    if (this.exchange.isInUse(name)) {
      return this.refuse(Refusal.nameInUse, `another client is connected as ${quote(name)}`);
    }
    this.name = name;
    if (birthDateOf(this.hardware.storage, name)) return this.listTwins();
    this.enter("receive date");
    this.exchange.say(this, [Reply.askDate]);
  }

  private takeDate(text: string): void {
    this.probe.command("date");
    const born = parseDate(text);
    if (!born) return this.refuse(Refusal.invalidDate, `${quote(text)} is not ${DATE_RULE}`);
    register(this.hardware.storage, this.name, born);
    this.listTwins();
  }

  private takeRequest(text: string): void {
    const request = Object.values(Request).find((request) => isRequest(text, request));
    this.probe.command(request?.toLowerCase() ?? "unknown");
    switch (request) {
      case Request.refresh:
        return this.listTwins();
      case Request.deleteMe:
        unregister(this.hardware.storage, this.name);
        return this.close();
      case Request.quit:
        return this.close();
      default:
        return this.refuse(Refusal.unexpected, `${quote(text)} is not Refresh, Quit or Delete me`);
    }
  }

  /** It is one event, so no other client can change the register halfway through the list. */
  private listTwins(): void {
    this.ensure("receive request");
    const twins = twinsOf(this.hardware.storage, this.name);
    this.exchange.say(this, [Reply.beginTwins, ...twins, Reply.endTwins]);
  }

  private refuse(refusal: string, reason: string): void {
    this.probe.status(refusal);
    this.probe.note(reason);
    this.exchange.say(this, [refusal]);
    this.close();
  }

  private close(): void {
    this.enter("closed");
    this.exchange.hangUp(this);
  }
}
