import assert from "node:assert/strict";
import { blockFile } from "../../../../host-tools/decode/bitcoin/block-file.ts";
import { block, header } from "../../../../host-tools/decode/bitcoin/formats.ts";
import { merkleRoot } from "../../../../host-tools/decode/bitcoin/merkle.ts";
import { inputOf } from "../../../../host-tools/decode/input.ts";
import {
  decode,
  failures,
  fieldAt,
  GENESIS,
  GENESIS_HEADER,
  HEADER_286819,
  join,
  mineBlock,
  optionsOf,
  recordOf,
} from "./support.ts";

const RECORD = recordOf(Uint8Array.fromHex(GENESIS));
const readFile = (
  parts,
  values,
) => [...blockFile.decodeEach(inputOf(join(parts)), optionsOf(values))];

Deno.test("the genesis block reproduces", () => {
  const decoded = decode(block, GENESIS);
  assert.equal(
    fieldAt(decoded, "header", "hash").value,
    "000000000019d6689c085ae165831e934ff763ae46a2a6c172b3f1b60a8ce26f",
  );
  assert.equal(fieldAt(decoded, "header", "difficulty").value, 1);
  assert.match(fieldAt(decoded, "transaction 0", "input 0", "script").meaning, /Chancellor/);
  assert.deepEqual(decoded.checks.map(({ ok }) => ok), [true, true, true]);
  assert.deepEqual(failures(decode(block, GENESIS.replace("00f2052a", "01f2052a"))), [
    "Merkle root",
  ]);
  assert.deepEqual(failures(decode(block, GENESIS.replace("1dac2b7c", "1dac2b7d"))), [
    "proof of work",
  ]);
});

Deno.test("block 286819 reproduces, with the working of its hash", () => {
  const decoded = decode(header, HEADER_286819, { sha256: "" });
  const value = (...path) => fieldAt(decoded, ...path).value;
  assert.equal(value("hash"), "0000000000000000e067a478024addfecdc93628978aa52d91fabd4292982a50");
  assert.equal(fieldAt(decoded, "time").meaning, "2014-02-20T04:57:25Z");
  assert.equal(
    value("first SHA-256", "chunk 0", "round 63"),
    "72605526 51019395 8eab60c2 3fe7029b 72b36765 b1b63303 766c3d83 a06805c6",
  );
  assert.equal(value("first SHA-256", "chunk 1", "schedule", "W15"), "00000280");
  assert.equal(
    value("first SHA-256"),
    "7c122b86287a3ef7eac247e0ad637091ccfecbf85f6213030d9c1f895515d9e6",
  );
  assert.equal(
    value("second SHA-256", "chunk 0", "round 63"),
    "e620b22b 87564c0c f1369725 82e6d493 adcef783 dd9eff54 e07c2655 a41f32e7",
  );
  assert.deepEqual(failures(decoded), []);
});

Deno.test("a target that is zero, negative or too large proves no work", () => {
  for (const bits of ["0000001d", "ffffff20", "ffff0022", "ff000001"]) {
    const [{ ok, detail }] = decode(header, GENESIS_HEADER.replace("ffff001d", bits)).checks;
    assert.deepEqual([ok, detail], [false, "the target is zero, negative or over 256 bits"]);
  }
});

Deno.test("each transaction's branch leads to the header's root, and no other's does", () => {
  const { bytes, ids } = mineBlock(4);
  for (const [position, txid] of ids.entries()) {
    const decoded = decode(block, bytes, { txid });
    assert.deepEqual(failures(decoded), []);
    const branch = fieldAt(decoded, "Merkle branch").value;
    const check = (txid) =>
      failures(decode(header, bytes.subarray(0, 80), { txid, position, branch }));
    assert.deepEqual([check(txid), check(ids.at(position - 1))], [[], ["root of the branch"]]);
  }
});

Deno.test("what the Merkle root misses is caught: a changed witness, a repeated transaction", () => {
  const { bytes } = mineBlock(2);
  bytes[bytes.length - 5] ^= 1;
  assert.deepEqual(failures(decode(block, bytes)), ["witness commitment"]);
  assert.deepEqual(failures(decode(block, mineBlock(2, { repeatLast: true }).bytes)), [
    "well formed",
  ]);
});

Deno.test("a block file is read past zeros and past a damaged block", () => {
  const damaged = RECORD.with(88, 0xfc);
  const items = readFile([RECORD, new Uint8Array(70_000), damaged, RECORD, new Uint8Array(3)]);
  assert.deepEqual(items.map(({ fields }) => fields[0].offset), [0, 70_293, 70_586]);
  assert.deepEqual(items.map(failures), [[], ["well formed"], []]);
  assert.match(items[1].checks[0].detail, /^at offset 70381: transaction count is 252/);
});

Deno.test("a masked block file reads like a plain one, given its key", () => {
  const xor = "f9112233445566ff";
  const masked = join([RECORD, RECORD]).map((byte, at) => byte ^ Uint8Array.fromHex(xor)[at % 8]);
  assert.deepEqual(readFile([masked, new Uint8Array(99)], { xor }), readFile([RECORD, RECORD]));
  assert.throws(() => readFile([masked]), /needs --xor/);
});

Deno.test("a broken record gets its offset", () => {
  assert.throws(() => readFile([RECORD, RECORD.subarray(0, 100)]), {
    message: "at offset 301: the block needs 285 bytes, with 92 left",
  });
  assert.throws(
    () => readFile([RECORD, Uint8Array.fromHex("f9beb4d9ffffffff")]),
    /at offset 297: length is 4294967295/,
  );
  assert.throws(
    () => readFile([RECORD, Uint8Array.of(1, 2, 3, 4)]),
    /at offset 293: 01020304 is no/,
  );
});

Deno.test("the Merkle root of block 100000 reproduces", () => {
  const ids = [
    "8c14f0db3df150123e6f3dbbf30f8b955a8249b62ac1d1ff16284aefa3d06d87",
    "fff2525b8931402dd09222c50775608f75787bd2b87e56995a7bdd30f79702c4",
    "6359f0868171b1d194cbee1af2f16ea598ae8fad666d9b012c8ed2b79a236ec4",
    "e9a66845e05d5abc0ad04ec80f774a7e585c6e8db975962d069a522137b80c1d",
  ];
  const root = merkleRoot(ids.map((id) => Uint8Array.fromHex(id).reverse())).reverse();
  assert.equal(root.toHex(), "f3e94742aca4b5ef85488dc37c06c3282295ffec960994b2c0d5ac2a25a95766");
});
