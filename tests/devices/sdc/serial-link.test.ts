import assert from "node:assert/strict";
import { SERIAL } from "../../../devices/sdc/connectors.ts";
import { decodeReply, encodeRequest, splitTraffic } from "../../../devices/sdc/frame.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { Random } from "../../../firmware/random.ts";
import { assertAllocatesNothing, bytesAllocatedPerRun } from "../../support/allocation.ts";
import { Bench, receipt } from "./bench.ts";

const [NAK, SYN] = [hex("15"), hex("16")];
const IDENTITY = hex("01 24 20 E5 05 30 31 32 3E 03");
/** The BCC is 37 + 20 + E5 + 2BA (the serial) + 04 + 140 (the status) + 05 = 053F. */
const IDENTITY_REPLY = hex("01 37 20 E5 534443393939313233343536 04 503030303030 05 3035333F 03");

/** As the PHP driver kamaroly/Sdc sends them, with one fixed SEQ for each command. */
const PHP_SALE = "NS01012345,100600570,11/05/2016 12:35:20,23," +
  "0.00,18.00,0.00,0.00,11.00,12.00,0.00,0.00,0.00,1.83,0.00,0.00";
const PHP = {
  status: hex("01 24 24 E7 05 30 31 33 34 03"),
  receipt: [...hex("01 8E 23 C6"), ...encodeLatin1(PHP_SALE), ...hex("05 31 35 3A 3A 03")],
  response: hex("01 26 21 C8 32 33 05 30 31 37 39 03"),
  counters: hex("01 24 27 C9 05 30 31 31 39 03"),
  journal: hex("01 29 20 EE 42 53 48 4F 50 05 30 32 3B 38 03"),
};

Deno.test("a reply is exact to the byte, however the request is cut up", () => {
  for (let cut = 0; cut < IDENTITY.length; cut++) {
    using sdc = new Bench();
    assert.equal(sdc.send(IDENTITY.slice(0, cut)).length, 0);
    assert.deepEqual(sdc.send(IDENTITY.slice(cut)), IDENTITY_REPLY);
    assert.deepEqual(sdc.notes, []);
  }
});

Deno.test("a real driver's frames are accepted, a byte at a time", () => {
  using sdc = new Bench({ tin: "100600570" });
  const ask = (frame) => decodeReply([...frame].map((byte) => sdc.send([byte])).at(-1)).data;
  assert.equal(ask(PHP.status), "SDC999123456,1.0,1.0,1,,");
  assert.equal(ask(PHP.receipt), "P00");
  assert.match(ask(PHP.response), /^SDC999123456,1,1,NS,02\/03\/2026 10:00:00,\w{16},\w{26}$/);
  assert.equal(ask(PHP.counters), "1,1,NS,02/03/2026 10:00:00");
  assert.equal(ask(PHP.journal), "P");
});

Deno.test("a wrong checksum or length, or an endless frame, gets one NAK and a reason", () => {
  using sdc = new Bench();
  assert.deepEqual(sdc.send(IDENTITY.with(8, 0x45)), NAK);
  sdc.assertNoted(/BCC does not match the frame's sum, 012E/);
  assert.deepEqual(sdc.send(IDENTITY.with(1, 0x25)), NAK);
  sdc.assertNoted(/LEN is 25 but should be 24/);
  assert.deepEqual(sdc.send([1, ...new Uint8Array(5000).fill(0x41), 3]), NAK);
  sdc.assertNoted(/longer than/);
  assert.deepEqual(sdc.send(IDENTITY), IDENTITY_REPLY);
});

Deno.test("noise and half frames cost at most that frame", () => {
  using sdc = new Bench();
  const random = new Random(Uint8Array.of(7));
  for (let round = 1; round <= 300; round++) {
    const whole = encodeRequest({ sequence: 0x7f, command: 0xc6, data: receipt(0) });
    const damage = round % 2
      ? random.bytes(random.below(400))
      : whole.slice(0, random.below(whole.length));
    const { pieces } = splitTraffic(sdc.send([...damage, ...sdc.request(0xc6, receipt(round))]));
    assert.equal(decodeReply(pieces.pop()).data, "P00");
    for (const piece of pieces) assert.deepEqual(piece, NAK);
  }
  assert.equal(sdc.inspect().counters.total, 300);
});

Deno.test("well-framed nonsense always gets a reply", () => {
  using sdc = new Bench({ activated: "false" });
  const random = new Random(Uint8Array.of(8));
  const pick = (list) => list[random.below(list.length)];
  const seeds = [receipt(1), "R1", "1", "Nline", "vr2,18.00", "td,02/03/2026 10:00:00", "key", ""];
  for (let round = 0; round < 3000; round++) {
    const letters = [...pick(seeds)];
    letters.splice(random.below(letters.length + 1), random.below(2), pick([..."0,9.-\xff\0", ""]));
    const command = pick([0xc6, 0xc7, 0xc8, 0xc9, 0xe5, 0xe7, 0x3e, 0xee, 0xdd, 0xd0, 0xaa, 0x20]);
    assert.equal(sdc.exchange(command, letters.join("")).command, command);
  }
});

Deno.test("a repeated SEQ gets the last reply and runs nothing", () => {
  using sdc = new Bench();
  const sale = (number) => encodeRequest({ sequence: 0x23, command: 0xc6, data: receipt(number) });
  const reply = sdc.send(sale(1));
  assert.deepEqual(sdc.send(sale(1)), reply);
  sdc.assertNoted(/SEQ 23 repeated/);
  assert.deepEqual(sdc.send(IDENTITY.with(8, 0x30)), NAK);
  assert.deepEqual(sdc.send(sale(2)), reply);
  sdc.assertNoted(/SEQ 23 reused for a different frame/);
  assert.equal(sdc.inspect().counters.total, 1);
});

Deno.test("with repeat=frame only an identical frame is a repeat", () => {
  using sdc = new Bench({ repeat: "frame" });
  for (const number of [1, 1, 2]) {
    sdc.send(encodeRequest({ sequence: 0x23, command: 0xc6, data: receipt(number) }));
  }
  assert.equal(sdc.inspect().counters.total, 2);
});

Deno.test("a power cut forgets the last SEQ", () => {
  using sdc = new Bench();
  sdc.send(IDENTITY);
  sdc.powerCycle();
  assert.equal(decodeReply(sdc.send(PHP.journal)).command, 0xee);
});

Deno.test("long work sends SYN every 500 ms, and counts the receipt once, at its end", () => {
  using sdc = new Bench({ "work-time": "1200" });
  const after = (milliseconds) => (sdc.clock.advance(milliseconds), sdc.take());
  const request = sdc.request(0xc6, receipt(1));
  assert.deepEqual(sdc.send(request), SYN);
  assert.deepEqual([after(499).length, after(1), after(500)], [0, SYN, SYN]);
  assert.deepEqual([sdc.send(request), sdc.send(sdc.request(0xe5))], [SYN, SYN]);
  sdc.assertNoted(/still running/);
  assert.equal(sdc.inspect().counters.total, 0);
  assert.equal(decodeReply(after(200)).data, "P00");
  assert.equal(after(5000).length, 0);
  assert.equal(sdc.inspect().counters.total, 1);
});

Deno.test("framing and dispatch allocate nothing", () => {
  using sdc = new Bench();
  const frames = [sdc.request(0xe5), sdc.request(0xe5)];
  let replies = 0;
  let sent = 0;
  sdc.board.wire.connect(SERIAL, { receive: () => void replies++ });
  assertAllocatesNothing(() => sdc.board.wire.send(SERIAL, frames[sent++ & 1]));
  assert.ok(sent >= 1_000_000);
  assert.deepEqual([replies, sdc.notes], [sent, []]);

  const control = () => sdc.board.wire.send(SERIAL, frames[sent++ & 1].slice());
  assert.ok(bytesAllocatedPerRun(control, 10_000) > 2);
});
