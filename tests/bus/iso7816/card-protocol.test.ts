/** The card's end, with the kinds of scenario in ISO/IEC 7816-3, Annex A. */

import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { ATR, boardOf, reference, show, watch, withLrc } from "./rig.ts";

const CASE_1 = "04 80 F1 00 00";
const OK = "02 90 00";
const CHARACTER_WAIT = 4;

function lineOf(settings) {
  const board = boardOf(settings);
  const heard = [];
  board.wire.connect(0, {
    receive: (_, bytes, at, length) => heard.push(show(bytes.subarray(at, at + length))),
  });
  board.powerOn();
  const take = () => heard.splice(0).join(" ");
  const wait = (milliseconds) => (board.clock.advance(milliseconds), take());
  const say = (text) => (board.wire.send(0, hex(text)), take());
  return { board, atr: take(), say, wait, commands: watch(board, "command") };
}

/** Each step is the reader's block and the card's, from PCB on. `!` damages the LRC. */
function scenario(name, runs, ...steps) {
  Deno.test(`card T=1: ${name}`, () => {
    const { say, wait, commands } = lineOf();
    for (const [sent, expected] of steps) {
      const block = hex(withLrc(`00 ${sent.replace("!", "")}`));
      if (sent.startsWith("!")) block[block.length - 1] ^= 1;
      assert.equal(say(show(block)) || wait(CHARACTER_WAIT), withLrc(`00 ${expected}`), sent);
    }
    assert.equal(commands.length, runs);
  });
}

const FIRST = [`00 ${CASE_1}`, `00 ${OK}`];
const SECOND = [`40 ${CASE_1}`, `40 ${OK}`];
const LONG = ["00 05 80 F2 00 28 00", `20 20 ${reference(32)}`];
const REST = ["90 00", `40 0A ${reference(40).slice(64)} 90 00`];
const PIECE = ["20 02 80 F1", "90 00"];
const LAST_PIECE = ["40 02 00 00", `00 ${OK}`];

scenario("sequence numbers alternate", 3, FIRST, SECOND, FIRST);
scenario("IFS sets the block size", 1, ["C1 01 01", "E1 01 01"], [FIRST[0], "20 01 90"], [
  "90 00",
  "40 01 00",
]);
scenario("the reader chains", 1, PIECE, LAST_PIECE);
scenario("a chain may end in an empty block", 1, [`20 ${CASE_1}`, "90 00"], ["40 00", `00 ${OK}`]);
scenario("the card chains", 2, LONG, REST, [SECOND[0], `00 ${OK}`]);
scenario("a damaged block is asked for again", 1, [`!${FIRST[0]}`, "81 00"], FIRST);
scenario("a response is repeated, not its command", 2, FIRST, ["81 00", FIRST[1]], SECOND);
scenario("errors both ways", 1, FIRST, ["!81 00", "91 00"], ["81 00", FIRST[1]]);
scenario("a lost command is asked for", 2, FIRST, ["92 00", "90 00"], SECOND);
scenario("a repeated I-block is not run", 1, FIRST, [FIRST[0], "92 00"]);
scenario("errors in the reader's chain", 1, PIECE, ["81 00", "90 00"], [
  `!${LAST_PIECE[0]}`,
  "91 00",
], LAST_PIECE);
scenario("errors in the card's chain", 1, LONG, ["81 00", LONG[1]], ["!90 00", "91 00"], REST);
scenario("no I-block may break into the card's chain", 1, LONG, [SECOND[0], "92 00"], REST);
scenario("the reader aborts its chain", 1, PIECE, ["C2 00", "E2 00"], [SECOND[0], FIRST[1]]);
scenario("the reader aborts the card's chain", 2, LONG, ["C2 00", "E2 00"], SECOND);
scenario(
  "resynchronisation restores numbers and sizes",
  2,
  ["C1 01 FE", "E1 01 FE"],
  FIRST,
  ["!C0 00", "91 00"],
  ["C0 00", "E0 00"],
  LONG,
);
scenario(
  "blocks without a meaning are refused",
  1,
  ...[
    "01 00",
    "83 00",
    "A0 00",
    "80 01 00",
    "C1 01 00",
    "C1 01 FF",
    "C4 00",
    "C3 01 01",
    "E3 01 01",
    "E0 00",
    `00 FF ${reference(255)}`,
  ]
    .map((block) => [block, "82 00"]),
  FIRST,
);

Deno.test("card T=1: libccid's opening", () => {
  const { atr, say } = lineOf();
  assert.equal(atr, ATR);
  assert.equal(say("FF 11 18 F6"), "FF 11 18 F6");
  assert.equal(say("00 C1 01 FE 3E"), "00 E1 01 FE 1E");
  assert.equal(say("00 00 04 80 F1 00 00 75"), "00 00 02 90 00 92");
});

Deno.test("card T=1: a PPS is declined, ignored or refused", () => {
  const { say } = lineOf();
  assert.equal(say("FF 00 FF"), "", "T=0");
  assert.equal(say("FF 11 96 78"), "FF 01 FE", "too fast");
  assert.equal(say("FF 11 18 F6"), "00 82 00 82", "too late");
});

Deno.test("card T=1: node addresses change places", () => {
  assert.equal(lineOf().say(withLrc(`21 ${FIRST[0]}`)), withLrc(`12 ${FIRST[1]}`));
});

Deno.test("card T=1: characters may trickle in, but not stop", () => {
  const { say, wait } = lineOf();
  const heard = "00 C1 01 FE 3E".split(" ").map((byte) => say(byte) + wait(CHARACTER_WAIT - 1));
  assert.deepEqual(heard, ["", "", "", "", "00 E1 01 FE 1E"]);
  assert.equal(say("00 00 04 80") + wait(CHARACTER_WAIT - 1), "");
  assert.equal(wait(1), "00 81 00 81");
});

Deno.test("card T=1: long work asks for time, again if the answer is unclear", () => {
  const { say, wait, commands } = lineOf({ "work-time": "1000" });
  assert.equal(say(withLrc(`00 ${FIRST[0]}`)), "");
  assert.equal(wait(800), "00 C3 01 01 C3");
  assert.equal(say("00 81 00 81"), "00 C3 01 01 C3");
  assert.equal(say("00 E3 01 01 E3"), "");
  assert.equal(wait(300), "00 00 02 90 00 92");
  assert.equal(commands.length, 1);
});

Deno.test("card T=1: the CRC is CRC-16/MCRF4XX, high byte first", () => {
  function crc(bytes) {
    return bytes.reduce((sum, byte) => {
      const low = (byte ^ sum ^ (byte ^ sum) << 4) & 0xff;
      return sum >> 8 ^ low << 8 ^ low << 3 ^ low >> 4;
    }, 0xffff);
  }
  assert.equal(crc(new TextEncoder().encode("123456789")), 0x6f91, "the published check value");
  const withCrc = (text) => show(hex(text + crc(hex(text)).toString(16).padStart(4, "0")));
  const { say, wait } = lineOf({ checksum: "crc" });
  assert.equal(say(withLrc(`00 ${FIRST[0]}`)) + wait(CHARACTER_WAIT), withCrc("00 81 00"));
  assert.equal(say(withCrc(`00 ${FIRST[0]}`)), withCrc(`00 ${FIRST[1]}`));
});

Deno.test("card T=1: a chain longer than any APDU is taken, then refused", () => {
  const { say, commands } = lineOf();
  for (let block = 0; block < 260; block++) {
    const [pcb, ready] = block % 2 ? ["60", "80"] : ["20", "90"];
    assert.equal(say(withLrc(`00 ${pcb} FE ${reference(254)}`)), withLrc(`00 ${ready} 00`));
  }
  assert.equal(say("00 00 00 00"), "00 00 02 67 00 65");
  assert.deepEqual(commands, []);
});
