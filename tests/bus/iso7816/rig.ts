import { Board } from "../../../bus/board.ts";
import { Clock } from "../../../bus/clock.ts";
import { manufacture } from "../../../bus/device.ts";
import { ReaderProtocol } from "../../../bus/iso7816/reader-protocol.ts";
import { Slot } from "../../../bus/iso7816/slot.ts";
import { CARD_SETTINGS, SmartCard } from "../../../bus/iso7816/smart-card.ts";
import { device as testCard } from "../../../devices/apdu-test/mod.ts";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Random } from "../../../firmware/random.ts";
import { readSettings } from "../../../firmware/settings.ts";

export const ATR = "3B FE 18 00 00 81 31 FE 45 80 31 81 54 48 53 4D 31 73 80 21 40 81 07 FA";
export const show = (bytes) => formatHex(bytes, " ");
/** Adds the LRC, without the help of the code under test. */
export const withLrc = (text) =>
  show(Uint8Array.of(...hex(text), hex(text).reduce((a, b) => a ^ b)));
/** The start of the test card's object, in hex. */
export const reference = (length) =>
  "A55A0000FFFFCAFEBABE".repeat(Math.ceil(length / 10)).slice(0, 2 * length);

/** A kind of card with other applets. */
export function cardOf(createApplets, { selectedByDefault = true, manufacture = () => {} } = {}) {
  const profile = { historicalBytes: hex("80"), selectedByDefault, createApplets };
  const boot = (hardware) =>
    new SmartCard(hardware, profile, readSettings(CARD_SETTINGS, hardware.storage));
  return { ...testCard, manufacture, boot };
}

/** A card that is switched off. A firmware exception goes straight to the test. */
export function boardOf(settings = {}, device = testCard, medium = new MemoryMedium()) {
  const random = new Random(new Uint8Array());
  medium.apply(manufacture(device, settings, random, 0));
  const board = new Board(device, medium, new Clock(0), random);
  board.observers.add({
    crashed(error) {
      throw error;
    },
  });
  return board;
}

/** Collects what an observer's method is told first. */
export function watch(board, method) {
  const seen = [];
  board.observers.add({ [method]: (value) => seen.push(value) });
  return seen;
}

/** Our reader, with the card reset. Each call lets time pass until it has its result. */
export function readerOf(board) {
  board.powerOn();
  const slot = new Slot(board);
  let result;
  const protocol = new ReaderProtocol(board.observers, slot, { finished: (how) => result = how });
  function finish() {
    while (result === undefined) board.clock.advanceTo(board.clock.nextTimer().deadline);
    return result;
  }
  function start(apdu) {
    result = undefined;
    protocol.transmit(apdu, 0, apdu.length);
  }
  function reset(kind = "cold") {
    result = undefined;
    protocol.reset(kind);
    return finish();
  }
  /** Gives the response in hex, or else the reason why there is none. */
  function send(text) {
    start(hex(text));
    return finish() === "done" ? formatHex(protocol.response.toBytes()) : result;
  }
  reset();
  return { slot, protocol, start, finish, reset, send };
}
