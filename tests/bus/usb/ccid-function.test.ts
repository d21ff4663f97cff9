import assert from "node:assert/strict";
import { device } from "../../../devices/apdu-test/mod.ts";
import { formatHexNumber, hex } from "../../../firmware/codec/hex.ts";
import { counting, hostOf, littleEndian32, show } from "./rig.ts";

const STATUS = "65 00000000 00 02 000000";

function transferOf(data, claimed = data.length) {
  return hex(`6F ${littleEndian32(claimed)} 00 03 000000 ${show(data)}`);
}

/** The first I-block after a reset, in its CCID message. */
function apduOf(apdu) {
  const block = hex(`00 00 ${formatHexNumber(hex(apdu).length)} ${apdu}`);
  return transferOf(Uint8Array.of(...block, block.reduce((sum, byte) => sum ^ byte)));
}

async function readerOf() {
  const host = await hostOf(device);
  function exchange(...transfers) {
    for (const transfer of transfers) host.write(0x01, transfer);
    return host.read(0x82, 512).outcome;
  }
  assert.match(exchange("62 00000000 00 01 000000"), /^801800000000010000003B/);
  const sized = exchange(transferOf(hex("00 C1 01 FE 3E")));
  assert.equal(sized, show("80 05000000 00 03 000000 00 E1 01 FE 1E"));
  return Object.assign(host, { exchange });
}

Deno.test("ccid function: its descriptors and class requests", async () => {
  await using host = await hostOf(device);
  const configuration = hex(host.control("80 06 0002 0000 FF00"));
  assert.equal(show(configuration.subarray(9, 22)), show("09 04 00 00 03 0B0000 00  36 21 1001"));
  assert.equal(
    show(configuration.subarray(18 + 0x36)),
    show("07 05 01 02 4000 00  07 05 82 02 4000 00  07 05 83 03 4000 10"),
  );
  assert.equal(host.control("21 01 0002 0000 0000"), "");
  assert.equal(host.control("A1 02 0000 0000 0400"), "stall");
});

/** A reply's length, the length that each read asks for, and what the reads get. */
const ENDINGS = [
  [63, 64, [63]],
  [64, 64, [64, 0]],
  [65, 64, [64, 1]],
  [128, 64, [64, 64, 0]],
  [128, 128, [128, 0]],
  ...[63, 64, 65, 128].map((length) => [length, 512, [length]]),
];

Deno.test("ccid function: an empty packet comes only where it ends a transfer", async () => {
  const framing = 10 + 4 + 2;
  for (const [length, asked, expected] of ENDINGS) {
    await using host = await readerOf();
    host.write(0x01, apduOf(`80 F2 ${formatHexNumber(length - framing, 4)} 00`));
    const reads = expected.map(() => host.read(0x82, asked).outcome);
    assert.deepEqual(reads.map((data) => data.length / 2), expected);
    assert.match(reads.join(""), /^80.*A55A0000.*9000..$/);
    assert.equal(host.read(0x82, asked).outcome, "waiting");
  }
});

Deno.test("ccid function: a command may come whole or in packets", async () => {
  for (const length of [63, 64, 65, 128]) {
    const size = length - (10 + 4 + 5);
    const command = apduOf(`80 F3 0000 ${formatHexNumber(size)} ${show(counting(size))}`);
    const packets = [0, 64, 128].map((at) => command.subarray(at, at + 64));
    for (const transfers of [[command], packets]) {
      await using host = await readerOf();
      assert.equal(host.exchange(...transfers), show("80 06000000 00 03 000000 00 00 02 9000 92"));
      assert.equal(host.exchange(STATUS), show("81 00000000 00 02 000000"));
    }
  }
});

Deno.test("ccid function: a wrong length gets one error, and the next command works", async () => {
  await using host = await readerOf();
  const long = transferOf(counting(600));
  const most = hex(host.control("80 06 0002 0000 FF00"))[18 + 44] + 256 - 10;
  const mistakes = {
    "less than it claims": [transferOf(counting(5), 6)],
    "more than it claims": [transferOf(counting(5), 4)],
    "ended early by an empty packet": [transferOf(counting(54), 100), ""],
    "too long": [long],
    "too long, in packets": Array.from({ length: 10 }, (_, n) => long.slice(64 * n, 64 * n + 64)),
    "the longest there is, and more": [transferOf(counting(600), most)],
  };
  for (const [name, transfers] of Object.entries(mistakes)) {
    assert.equal(host.exchange(...transfers), show("80 00000000 00 03 400100"), name);
    assert.match(host.notes.splice(0).join(), /CCID message/, name);
    assert.equal(host.exchange(STATUS), show("81 00000000 00 02 000000"), name);
  }
  assert.equal(host.exchange("65 00", STATUS), show("81 00000000 00 02 000000"));
  assert.match(host.notes.join(), /shorter than its header/);
});

Deno.test("ccid function: unread replies hold commands back, and none is lost", async () => {
  await using host = await readerOf();
  const numbers = ["10", "11", "12", "13"];
  const writes = numbers.map((number) => host.write(0x01, `65 00000000 00 ${number} 000000`));
  assert.equal(writes.at(-1).outcome, "waiting");
  assert.deepEqual(numbers.map(() => host.read(0x82, 64).outcome.slice(12, 14)), numbers);
});

Deno.test("ccid function: the host is told when the card moves, but not of a reset", async () => {
  await using host = await hostOf(device);
  assert.equal(host.read(0x83, 8).outcome, "5003");
  const notice = host.read(0x83, 8);
  host.write(0x01, "62 00000000 00 01 000000");
  assert.equal(notice.outcome, "waiting");
  host.board.powerOff();
  assert.equal(notice.outcome, "5002");
  host.board.powerOn();
  assert.equal(host.read(0x83, 8).outcome, "5003");
});
