import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { Random } from "../../../firmware/random.ts";
import { assertAllocatesNothing } from "../../support/allocation.ts";
import { ATR, boardOf, cardOf, readerOf, reference, show, watch, withLrc } from "./rig.ts";

const CASE_1 = "80 F1 00 00";
const LONG_BOTH_WAYS = `80 F4 02 58 00 02 58 ${reference(600)} 00 00`;

/** Each step is the block due from the reader and the card's answer, if any, from PCB on. */
function scenario(name, apdu, result, ...steps) {
  Deno.test(`reader T=1: ${name}`, () => {
    const board = boardOf();
    const { send } = readerOf(board);
    const script = [...steps];
    const heard = [];
    board.firmware.receive = (_, bytes, at, length) => {
      heard.push(show(bytes.subarray(at, at + length)));
      const [, answer] = script.shift() ?? [];
      if (answer === undefined) return;
      const block = hex(withLrc(`00 ${answer.replace("!", "")}`));
      if (answer.startsWith("!")) block[block.length - 1] ^= 1;
      board.wire.hold(0, block, 0, block.length);
    };
    assert.equal(send(apdu), result);
    assert.deepEqual(heard, steps.map(([block]) => withLrc(`00 ${block}`)));
  });
}

const COMMAND = `00 04 ${CASE_1}`;
const OK = "00 02 90 00";
const RESYNCH = [["C0 00", "E0 00"], ["C1 01 FE", "E1 01 FE"]];

scenario("chains both ways", reference(255), "9000", [`20 FE ${reference(254)}`, "90 00"], [
  "40 01 FF",
  "20 01 90",
], ["90 00", "40 01 00"]);
scenario("grants time", CASE_1, "9000", [COMMAND, "C3 01 05"], ["E3 01 05", OK]);
scenario(
  "takes a new IFSC",
  reference(256),
  "9000",
  [`20 FE ${reference(254)}`, "C1 01 01"],
  ["E1 01 01", "90 00"],
  ["60 01 FF", "80 00"],
  ["00 01 FF", OK],
);
scenario("asks for a damaged block", CASE_1, "9000", [COMMAND, `!${OK}`], ["81 00", OK]);
scenario("asks after silence", CASE_1, "9000", [COMMAND], ["82 00", "80 00"], [COMMAND, OK]);
scenario("obeys an abort", CASE_1, "aborted", [COMMAND, "C2 00"], ["E2 00", "80 00"], ...RESYNCH);
scenario(
  "numbers out of step end in resynchronisation",
  CASE_1,
  "lost",
  [COMMAND, "40 02 90 00"],
  ["82 00", "40 02 90 00"],
  ["82 00", "40 02 90 00"],
  ...RESYNCH,
);
scenario("gives a mute card up", CASE_1, "mute", [COMMAND], ["82 00"], ["82 00"], ["C0 00"], [
  "C0 00",
], ["C0 00"]);

Deno.test("reader T=1: opens as libccid does", () => {
  const board = boardOf();
  const { reset } = readerOf(board);
  const frames = [];
  board.wire.interference = (_direction, _connector, frame) => frames.push(show(frame)) > 0;
  assert.equal(reset("warm"), "done");
  assert.deepEqual(frames, [ATR, "FF 11 18 F6", "FF 11 18 F6", "00 C1 01 FE 3E", "00 E1 01 FE 1E"]);
});

Deno.test("reader T=1: waits one block waiting time, or as many as it granted", () => {
  const slow = { instructions: {}, isSlow: (ins) => ins === 0x47, process: () => 0x9000 };
  for (const [apdu, waits] of [["00 46 00 00", 1], ["00 47 00 00", 20]]) {
    const board = boardOf({}, cardOf(() => [slow]));
    const { send } = readerOf(board);
    board.wire.interference = (way, _, [, pcb]) => way === "in" || pcb !== 0 || board.clock.now > 0;
    assert.equal(send(apdu), "9000");
    assert.equal(board.clock.now, waits * Math.ceil(15371 * 372 / 4000));
  }
});

Deno.test("reader T=1: an abort at any block leaves a link that works", () => {
  for (const [block, settings] of [[1], [3], [5], [7], [5, { "work-time": "2000" }]]) {
    const board = boardOf(settings);
    const { send, protocol } = readerOf(board);
    let count = 0;
    board.observers.add({ frame: () => ++count === block && protocol.abort() });
    assert.equal(send(LONG_BOTH_WAYS), "aborted");
    assert.equal(send(LONG_BOTH_WAYS), `${reference(600)}9000`);
  }
});

Deno.test("reader T=1: a card pulled out at work is gone until it is back and reset", () => {
  const board = boardOf({ "work-time": "100" });
  const { start, finish, reset, send } = readerOf(board);
  start(hex(CASE_1));
  board.powerOff();
  assert.deepEqual([finish(), reset()], ["gone", "gone"]);
  board.powerOn();
  assert.deepEqual([reset(), send(CASE_1)], ["done", "9000"]);
});

for (
  const settings of [{}, { checksum: "crc" }, { "work-time": "1600" }, { interface: "contactless" }]
) {
  Deno.test(`no command runs twice on a bad line: ${JSON.stringify(settings)}`, () => {
    const board = boardOf(settings);
    const { send, reset, protocol } = readerOf(board);
    const commands = watch(board, "command");
    const random = new Random(hex("01"));
    board.wire.interference = (_direction, _connector, frame) => {
      const fate = random.below(20);
      const at = random.below(frame.length);
      // An LRC misses one wrong LEN in 256, which no protocol above it can mend.
      if (fate === 1 && (at !== 2 || settings.checksum)) frame[at] ^= 1 << random.below(8);
      return fate !== 0;
    };
    const failures = [];
    for (let round = 0; round < 400; round++) {
      while (!protocol.ready) reset();
      const size = 1 + random.below(600);
      const field = size.toString(16).padStart(4, "0");
      const answer = send(`80 F4 ${field} 00 ${field} ${reference(size)} 00 00`);
      const runs = commands.splice(0).length;
      assert.ok(runs <= 1);
      if (["lost", "mute"].includes(answer)) failures.push(answer);
      else assert.deepEqual([answer, runs], [`${reference(size)}9000`, 1]);
    }
    assert.ok(failures.includes("lost") && failures.length < 200, `${failures.length} failed`);
  });
}

Deno.test("neither end of T=1 allocates for a block", () => {
  for (const [checksum, size] of [["lrc", 255], ["crc", 16]]) {
    const { start, finish, protocol } = readerOf(boardOf({ checksum }));
    const apdu = hex(`80 F4 00 ${size.toString(16)} ${size.toString(16)} ${reference(size)} 00`);
    assertAllocatesNothing(() => (start(apdu), finish()), 400_000);
    assert.equal(protocol.response.length, size + 2);
  }
});
