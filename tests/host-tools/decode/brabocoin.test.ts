import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { hex } from "../../../firmware/codec/hex.ts";
import { format as block } from "../../../host-tools/decode/brabocoin/block.ts";
import { merkleRoot } from "../../../host-tools/decode/brabocoin/crypto.ts";
import { format as transaction } from "../../../host-tools/decode/brabocoin/transaction.ts";
import { inputOf } from "../../../host-tools/decode/input.ts";
import { ROOT } from "../../support/cli.ts";
import { assertRefused, damaged, decodeItem, decodeOrRefuse } from "./items.ts";

// The expected values are from "Manual verification of Brabocoin hashes and signatures".
const BLOCK = hex(Deno.readTextFileSync(`${ROOT}examples/brabocoin-1947.hex`));
const PAYMENT = BLOCK.subarray(161);
const MINER = "127uWRgK8YHUDhpthUXMSkffSxVjuU9F5T";
const PAYEE = "19TMwTWsUsKD39Xv6f9vKLmf9d4kfGExND";
const SIGNED_HASH = "f43ab8e4ed4143af1b3cbd2e11b34b98a15aac9ff37aaf0ddb9e1f19c991eefd";

Deno.test("every hash, address and signature of block 1947 is the published one", () => {
  const { value, field, place, passed, failed, skipped } = decodeItem(block, BLOCK, {
    owner: MINER,
  });
  assert.deepEqual(
    [value("header", "hash"), value("transaction 0", "hash"), value("transaction 1", "hash")],
    [
      "0000000851fadaa527d54ffe73da22b6716ad40abd003b24362890aa267849e4",
      "3fcbb0faa570e576f09e92d9541f90d05c1c57b0d6f367c09c35b1c37c4ffd0f",
      "e4159a5f01472150e1f8779065cb6ea7968de6c93ed753788318f2c97b76c3da",
    ],
  );
  assert.equal(value("transaction 1", "signed hash"), SIGNED_HASH);
  const paid = (...output) => ["address", "amount"].map((name) => field(...output, name).meaning);
  assert.deepEqual(paid("transaction 0", "output 0"), [MINER, "10.10 BRC"]);
  assert.deepEqual(paid("transaction 1", "output 0"), [PAYEE, "292.00 BRC"]);
  assert.deepEqual(paid("transaction 1", "output 1"), [MINER, "0.18 BRC"]);
  assert.deepEqual([place("header"), place("transaction 1")], [[0, 117], [158, 497]]);
  assert.deepEqual([failed, skipped], [[], []]);
  assert.deepEqual(passed.slice(0, 3), ["proof of work", "Merkle root", "coinbase height"]);
  assert.equal(passed.filter((name) => /(signature|signer) \d/.test(name)).length, 6);
});

Deno.test("a block and a transaction are told apart", () => {
  const marks = (bytes) => [block, transaction].map((format) => format.recognises(inputOf(bytes)));
  assert.deepEqual([marks(BLOCK), marks(PAYMENT)], [[true, false], [false, true]]);
});

Deno.test("a changed amount fails all signatures, and a wrong owner only its own input", () => {
  const { failed } = decodeItem(transaction, PAYMENT.with(175, 0x13));
  assert.deepEqual(failed, ["signature 0", "signature 1", "signature 2"]);
  const owner = [MINER, PAYEE, MINER];
  assert.deepEqual(decodeItem(transaction, PAYMENT, { owner }).failed, ["signer 1"]);
  assert.throws(() => decodeItem(transaction, PAYMENT, { owner: [MINER, MINER] }), /3 inputs/);
});

Deno.test("an unsigned transaction gives the hash to sign; a partly signed one fails", () => {
  const { value, skipped } = decodeItem(transaction, PAYMENT.subarray(0, 176));
  assert.deepEqual([value("signed hash"), skipped], [SIGNED_HASH, ["signatures"]]);
  assert.deepEqual(decodeItem(transaction, PAYMENT.subarray(0, 281)).failed, ["signature count"]);
});

Deno.test("the genesis block's hash is that of nine zero bytes", () => {
  const { value, failed } = decodeItem(block, "1200 1a00 2200 2a0100");
  const hash = "edb908054ac1409be5f77d5369c6e03490b2f6676d68d0b3370f8159e0fdadf9";
  assert.deepEqual([value("header", "hash"), failed], [hash, []]);
});

Deno.test("an odd Merkle node moves up unpaired", () => {
  const once = (bytes) => createHash("sha256").update(bytes).digest();
  const join = (left, right) => once(once(Uint8Array.of(...left, ...right)));
  const [a, b, c] = ["a", "b", "c"].map(once);
  assert.equal(merkleRoot([a, b, c]).toHex(), join(join(a, b), c).toString("hex"));
});

Deno.test("a cut, a false length or a stray field is refused with its offset", () => {
  assertRefused(block, BLOCK.subarray(0, 400), 159, /transaction 1: it claims 494 bytes, with 239/);
  assertRefused(block, BLOCK.subarray(0, 117), 117, /needs a transaction/);
  assertRefused(transaction, "0a ffffffffffffffff7f", 1, /claims 9223372036854775807 bytes/);
  assertRefused(transaction, `0a ${"ff".repeat(11)}`, 1, /over 64 bits/);
  assertRefused(transaction, "0a02 0a05 0000000000", 3, /claims 5 bytes, with 0 left/);
  assertRefused(transaction, "0a06 10 8080808010", 2, /index is over 32 bits/);
  assertRefused(block, Uint8Array.of(...BLOCK, 0x40), 655, /key 40/);
  assertRefused(block, new Uint8Array(300_000), 262_144, /limit/);
});

Deno.test("no damage to the block goes unnoticed", () => {
  for (const bytes of damaged(BLOCK, 11)) {
    assert.notDeepEqual(decodeOrRefuse(block, bytes)?.failed, [], bytes.toHex());
  }
});
