/** An SDC on a bare board, with a till, a card and a server that tests play by hand. */

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createDecipheriv } from "node:crypto";
import { Board } from "../../../bus/board.ts";
import { Clock } from "../../../bus/clock.ts";
import { manufacture } from "../../../bus/device.ts";
import { decodeMessage, encodeMessage } from "../../../bus/message.ts";
import { MODEM, SD_SLOT, SERIAL } from "../../../devices/sdc/connectors.ts";
import { decodeReply, encodeRequest } from "../../../devices/sdc/frame.ts";
import { device } from "../../../devices/sdc/mod.ts";
import { StorageError } from "../../../firmware/errors.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Random } from "../../../firmware/random.ts";
import { START_TIME } from "../../support/simulation.ts";

export const KEYS = { key: "11".repeat(32), intkey: "22".repeat(32), shakey: "33".repeat(32) };

/** The data of C6: by default a sale of 118.00, of which 18.00 is tax. */
export function receipt(number, fields = {}) {
  const { label = "NS", mrc = "ABC01012345", tin = "123456789", rate = "18.00" } = fields;
  const { amount = "118.00", tax = "18.00" } = fields;
  return `${label}${mrc},${tin},02/03/2026 09:59:58,${number},` +
    `0.00,${rate},0.00,0.00,0.00,${amount},0.00,0.00,0.00,${tax},0.00,0.00`;
}

/** With OpenSSL's AES rather than the firmware's. */
export function decrypt(hexKey, bytes, padded = true) {
  const cipher = createDecipheriv("aes-256-ecb", Buffer.from(hexKey, "hex"), null);
  cipher.setAutoPadding(padded);
  return Buffer.concat([cipher.update(bytes), cipher.final()]);
}

/** The text of every element of that name. */
export function texts(xml, name) {
  return [...xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, "gs"))].map((match) => match[1]);
}

class FlakyMedium extends MemoryMedium {
  full = false;
  reads = 0;
  /** Chooses the records that come back damaged. */
  damages = (_log, _position) => false;

  override record(log, position) {
    this.reads++;
    const record = super.record(log, position);
    return this.damages(log, position) ? record.reverse() : record;
  }

  override apply(changes) {
    if (this.full) throw new StorageError("unwritable", "the disk is full");
    super.apply(changes);
  }
}

/** Its clock starts at 10:00:00 on 2 March 2026, Rwanda time. */
export class Bench {
  medium = new FlakyMedium();
  clock = new Clock(START_TIME);
  notes = [];
  /** What the device has sent, and no test has taken yet. */
  output = [];
  posts = [];
  pieces = [];
  crashes = [];
  sequence = 0;

  constructor(settings = {}) {
    const random = new Random(Uint8Array.of(1));
    this.medium.apply(manufacture(device, { ...KEYS, ...settings }, random, START_TIME));
    this.board = new Board(device, this.medium, this.clock, random);
    this.board.observers.add({
      note: (text) => this.notes.push(text),
      crashed: (error) => this.crashes.push(error),
    });
    this.listen(SERIAL, (bytes) => this.output.push(...bytes));
    this.listen(MODEM, (bytes) => this.posts.push(decodeMessage(bytes)));
    this.listen(SD_SLOT, (bytes) => this.pieces.push(decodeMessage(bytes)));
    this.board.powerOn();
  }

  [Symbol.dispose]() {
    assert.deepEqual(this.crashes, []);
  }

  listen(connector, take) {
    this.board.wire.connect(connector, {
      receive: (_, bytes, offset, length) => take(bytes.slice(offset, offset + length)),
    });
  }

  /** Gives the bytes that came back. */
  send(bytes) {
    this.board.wire.send(SERIAL, Uint8Array.from(bytes));
    return this.take();
  }

  take() {
    return Uint8Array.from(this.output.splice(0));
  }

  request(command, data = "") {
    return encodeRequest({ sequence: 0x20 + this.sequence++ % 0x60, command, data });
  }

  exchange(command, data) {
    return decodeReply(this.send(this.request(command, data)));
  }

  /** Gives the reply's data, or its error as in "E31". */
  ask(command, data) {
    const reply = this.exchange(command, data);
    if (reply.error === 0) return reply.data;
    assert.equal(reply.data, "");
    return `E${reply.error}`;
  }

  /** Registers a receipt, and gives the fields of its C8. */
  sell(number, fields) {
    assert.match(this.ask(0xc6, receipt(number, fields)), /^P0\d$/);
    return this.ask(0xc8, `${number}`).split(",");
  }

  tell(connector, head, body) {
    this.board.wire.send(connector, encodeMessage(head, body));
  }

  powerCycle(millisecondsOff = 0) {
    this.board.powerOff();
    this.clock.advance(millisecondsOff);
    this.board.powerOn();
  }

  inspect(secrets = false) {
    return device.inspect(this.medium, { secrets });
  }

  assertNoted(pattern) {
    assert.match(this.notes.splice(0).join("\n"), pattern);
  }
}
