/** A small device that can be made with one flaw, for the fuzzer to find. */

import { uartConnector } from "../../../bus/uart/connector.ts";
import { Cell } from "../../../firmware/cell.ts";
import { concatenate, equalBytes, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { crc32 } from "../../../firmware/codec/crc.ts";
import { Failure } from "../../../firmware/errors.ts";
import { defineChart, Machine } from "../../../firmware/machine.ts";
import { WireHarness } from "../../../host-tools/fuzz/targets/wire.ts";

export const Command = { greet: 1, unlock: 2, arm: 3, open: 4, pay: 5, echo: 6 };
const [DONE, REFUSED] = [0, 1];
const CHECKSUM_BYTES = 4;
const [PAYMENTS, RECEIPTS] = [new Cell("payments"), new Cell("receipts")];

const CHART = defineChart("strongbox", {
  shut: ["greeted"],
  greeted: ["unlocked", "shut"],
  unlocked: ["armed", "shut"],
  armed: ["shut"],
});

/** A frame is a command or a status, any data, and their CRC-32. */
export function frameOf(...body) {
  return seal(Uint8Array.from(body));
}

const seal = (body) => concatenate([body, fromBigInt(crc32(body), CHECKSUM_BYTES)]);
const repair = (frame) => seal(frame.subarray(0, -CHECKSUM_BYTES));
const isSound = (frame) => frame.length > CHECKSUM_BYTES && equalBytes(repair(frame), frame);

class Strongbox extends Machine {
  constructor(hardware, flaw) {
    super(CHART, hardware.probe);
    Object.assign(this, { hardware, flaw, receiptTimer: hardware.createTimer("receipt", this) });
  }

  receive(_connector, bytes, offset, length) {
    const frame = bytes.slice(offset, offset + length);
    if (this.deaf) return;
    if (!isSound(frame)) return this.reply(REFUSED);
    const data = frame.subarray(1, -CHECKSUM_BYTES);
    if (frame[0] === Command.greet) return this.step("shut", "greeted");
    if (frame[0] === Command.unlock) return this.step("greeted", "unlocked");
    if (frame[0] === Command.arm) return this.step("unlocked", "armed");
    if (frame[0] === Command.open) return this.open(data);
    if (frame[0] === Command.pay) return this.pay(data);
    if (frame[0] === Command.echo) return this.echo(data);
    this.reply(REFUSED);
  }

  /** A step out of turn shuts it again. */
  step(from, to) {
    const inTurn = this.state === from;
    const forced = this.flaw === "skips a check" && this.state === "greeted" && to === "armed";
    this.ensure(inTurn || forced ? to : "shut");
    this.reply(inTurn ? DONE : REFUSED);
  }

  open([drawer]) {
    if (this.flaw === "trusts a drawer's number" && this.state === "armed" && drawer > 0x7f) {
      throw new RangeError(`there is no drawer ${drawer}`);
    }
    this.step("armed", "shut");
  }

  pay([count = 0]) {
    this.add(PAYMENTS, this.flaw === "reads a count as signed" ? count << 24 >> 24 : count);
    if (this.flaw === "commits in two steps") return this.receiptTimer.start(1);
    this.add(RECEIPTS, count);
    this.reply(DONE);
  }

  timerExpired() {
    this.add(RECEIPTS, 1);
    this.reply(DONE);
  }

  echo(data) {
    if (this.flaw === "goes deaf" && data.length > 60) this.deaf = true;
    while (this.flaw === "spins" && data[0] === 0xff);
    const reply = frameOf(DONE, ...data);
    this.send(this.flaw === "cuts a reply short" ? reply.subarray(0, 32) : reply);
  }

  add(cell, count) {
    cell.write(this.hardware.storage, cell.require(this.hardware.storage) + count);
  }

  reply(status) {
    this.send(frameOf(status));
  }

  send(frame) {
    this.hardware.send(0, frame, 0, frame.length);
  }
}

async function ask({ port }, frame) {
  await port.write(frame);
  if (!await port.read(100)) throw new Failure("the strongbox is silent");
}

/** No step of the unlocking follows the one that it needs, so the fuzzer has to find the order. */
const SESSION = [
  frameOf(Command.open, 1),
  frameOf(Command.arm),
  frameOf(Command.pay, 1),
  frameOf(Command.unlock),
  frameOf(Command.echo, 1, 2, 3),
  frameOf(Command.pay, 1),
  frameOf(Command.greet),
];

const exercise = {
  async tour(session) {
    for (const frame of SESSION) await ask(session, frame);
  },
  ping: (session) => ask(session, frameOf(Command.echo)),
  counters: (storage) => ({ payments: PAYMENTS.require(storage) }),
  audit: (storage) =>
    PAYMENTS.require(storage) === RECEIPTS.require(storage) ? undefined : "a receipt is missing",
};

class StrongboxHarness extends WireHarness {
  constructor(board, malformed) {
    super(board);
    this.malformed = malformed;
  }

  receive(_connector, bytes, offset, length) {
    if (!isSound(bytes.slice(offset, offset + length))) this.malformed("its checksum is wrong");
  }
}

export function strongbox(flaw) {
  const device = {
    name: "strongbox",
    summary: "opens after three steps",
    connectors: [uartConnector(9600, () => () => [])],
    settings: {},
    charts: [CHART],
    manufacture: (_, { storage }) => [PAYMENTS, RECEIPTS].forEach((cell) => cell.write(storage, 0)),
    boot: (hardware) => new Strongbox(hardware, flaw),
    info: () => ({}),
    inspect: () => ({}),
  };
  return {
    device,
    exercise,
    charts: [CHART],
    seeds: () => [SESSION.map((send) => ({ send }))],
    connect: ({ board }, malformed) => new StrongboxHarness(board, malformed),
    repair,
  };
}
