/** vsmartcard's protocol. An input is all that one connection says, and the card outlasts it. */

import { atrHolds } from "../../../bus/iso7816/atr.ts";
import { STATUS_BYTES } from "../../../firmware/card/apdu.ts";
import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import { Control, type Reader, serveVpcd } from "../../links/iso7816/vpcd.ts";
import { MAX_PREFIXED_BYTES, PREFIX_BYTES, withPrefix } from "../../links/length-prefix.ts";
import type { WaitFor } from "../../links/link.ts";
import type { Simulation } from "../../runtime/simulation.ts";
import type { Stream } from "../../system/stream.ts";
import type { FuzzTarget, Harness } from "../target.ts";
import { download, PING, SELECT_APPLET, SUCCESS, TEST_CARD, upload } from "./test-card.ts";

const [OFF, ON, RESET, SEND_ATR] = [Control.off, Control.on, Control.reset, Control.sendAtr]
  .map((control) => Uint8Array.of(control));
const CONNECTIONS = [
  [SEND_ATR, ON, SEND_ATR],
  [SELECT_APPLET, PING],
  [upload(300)],
  [download(300), SEND_ATR],
  [RESET, SEND_ATR, PING, OFF],
];

export const target: FuzzTarget = {
  ...TEST_CARD,
  charts: [],
  seeds: () => [CONNECTIONS.map((messages) => ({ send: join(messages) }))],
  connect: (simulation, malformed) => new VpcdHarness(simulation, malformed),
  repair(input) {
    const { messages, rest } = split(input);
    const last = rest.subarray(PREFIX_BYTES, PREFIX_BYTES + MAX_PREFIXED_BYTES);
    return rest.length === 0 ? input : join([...messages, last]);
  },
};

function join(messages: readonly Uint8Array[]): Uint8Array {
  return concatenate(messages.map(withPrefix));
}

function split(bytes: Uint8Array): { messages: Uint8Array[]; rest: Uint8Array } {
  const messages = [];
  for (let end; (end = PREFIX_BYTES + (bytes[0] << 8 | bytes[1])) <= bytes.length;) {
    messages.push(bytes.subarray(PREFIX_BYTES, end));
    bytes = bytes.subarray(end);
  }
  return { messages, rest: bytes };
}

/** Says its piece and leaves. Each read and write is partial, so that frames split anywhere. */
class Connection implements Stream {
  readonly written: Uint8Array[] = [];
  heardOut = false;

  constructor(private unread: Uint8Array) {}

  read(target: Uint8Array): Promise<number | null> {
    const count = Math.min(Math.ceil(this.unread.length * 2 / 3), target.length);
    target.set(this.unread.subarray(0, count));
    this.unread = this.unread.subarray(count);
    this.heardOut = count === 0;
    return Promise.resolve(count || null);
  }

  write(bytes: Uint8Array): Promise<number> {
    const count = Math.ceil(bytes.length * 2 / 3);
    this.written.push(bytes.slice(0, count));
    return Promise.resolve(count);
  }

  close(): void {
    this.unread = new Uint8Array();
  }
}

class VpcdHarness implements Harness {
  private readonly reader: Reader;

  constructor(simulation: Simulation, private readonly malformed: (what: string) => void) {
    const real = simulation.station.end as CardReader;
    const waitFor: WaitFor = (holds, milliseconds) => simulation.waitFor(holds, milliseconds);
    this.reader = {
      board: real.board,
      slot: real.slot,
      reset: (kind) => real.reset(kind, waitFor),
      transmit: (apdu) => real.transmit(apdu, waitFor),
      switchOff: () => real.switchOff(),
    };
  }

  async feed(input: Uint8Array): Promise<void> {
    await this.converse(input);
  }

  async recovers(): Promise<boolean> {
    const [response] = await this.converse(join([RESET, PING]));
    return response !== undefined && equalBytes(response, SUCCESS);
  }

  /** Hanging up is the protocol's way to fail, so only then may replies be missing. */
  private async converse(input: Uint8Array): Promise<Uint8Array[]> {
    const connection = new Connection(input);
    await serveVpcd(this.reader, connection);
    const questions = split(input).messages
      .filter((message) => message.length !== 1 || message[0] === Control.sendAtr);
    const { messages: replies, rest } = split(concatenate(connection.written));
    if (rest.length > 0) this.malformed("a reply is not as long as its prefix says");
    if (replies.length > questions.length) this.malformed("a reply comes unasked");
    else if (!replies.every((reply, index) => fits(reply, questions[index]))) {
      this.malformed("a reply is not of the kind that was asked for");
    } else if (connection.heardOut && replies.length < questions.length) {
      this.malformed("a message is not answered");
    }
    return replies;
  }
}

function fits(reply: Uint8Array, question: Uint8Array): boolean {
  return question.length === 1 ? atrHolds(reply, reply.length) : reply.length >= STATUS_BYTES;
}
