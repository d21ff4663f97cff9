import assert from "node:assert/strict";
import { concat, ripemd160, sha256, sha512, SigningKey, Transaction, Wallet } from "ethers";
import * as codec from "ripple-binary-codec";
import * as keypairs from "ripple-keypairs";
import { plugIn } from "./host.ts";

const KEY = "6b9fc20241ea036b6b33493de19fcafae04900964a9fd8d288eb6ebb068e5f2d";
const SIGNING_KEY = new SigningKey(`0x${KEY}`);
const PUBLIC_KEY = SIGNING_KEY.compressedPublicKey.slice(2);
const KEY_HASH = ripemd160(sha256(`0x${PUBLIC_KEY}`)).slice(2);
const SCRIPT_CODE = `1976a914${KEY_HASH}88ac`;
const OUTPOINTS = ["11", "22", "33"].map((byte) => `${byte.repeat(32)}01000000`);
const SEQUENCE = "feffffff";
const OUTPUT = `a0860100000000001976a914${"44".repeat(20)}88ac`;

const hashTwice = (hex) => sha256(sha256(`0x${hex}`)).slice(2);
const idOf = (hex) => Uint8Array.fromHex(hashTwice(hex)).reverse().toHex();
const push = (hex) => (hex.length / 2).toString(16).padStart(2, "0") + hex;
const bodyWith = (scriptOf) =>
  `03${OUTPOINTS.map((point, index) => point + scriptOf(index) + SEQUENCE).join("")}01${OUTPUT}`;
const transactionWith = (scriptOf) => `01000000${bodyWith(scriptOf)}00000000`;
const UNSIGNED = transactionWith(() => "00");

/** Signatures are deterministic (RFC 6979), so ethers must make the very same ones. */
function signatureAndKey(preimage) {
  const { r, s } = SIGNING_KEY.sign(`0x${hashTwice(preimage)}`);
  const integer = (hex) =>
    `02${push(hex.slice(2).replace(/^(00)*/, "").replace(/^[89a-f]/, "00$&"))}`;
  return push(`30${push(integer(r) + integer(s))}01`) + push(PUBLIC_KEY);
}

Deno.test("three legacy inputs get the signatures that ethers makes", async () => {
  await using wallet = await plugIn();
  await wallet.call("add-wallet", { name: "a", coin: "doge", key: KEY });
  const expected = transactionWith((signed) => {
    const preimage = transactionWith((index) => index === signed ? SCRIPT_CODE : "00");
    return push(signatureAndKey(`${preimage}01000000`));
  });
  assert.deepEqual(await wallet.call("sign", { index: 1, transaction: UNSIGNED }), {
    id: idOf(expected),
    transaction: expected,
  });
  assert.equal(wallet.notes.filter((note) => note.includes("presses ok")).length, 1);
});

Deno.test("three SegWit inputs each sign their own amount", async () => {
  await using wallet = await plugIn();
  await wallet.call("add-wallet", { name: "a", coin: "BTC", key: KEY, segwit: true });
  const shared = `01000000${hashTwice(OUTPOINTS.join(""))}${hashTwice(SEQUENCE.repeat(3))}`;
  const ending = `${SEQUENCE}${hashTwice(OUTPUT)}0000000001000000`;
  const witnesses = ["50c3", "60ea", "0100"].map((amount, index) => {
    const input = OUTPOINTS[index] + SCRIPT_CODE + amount.padEnd(16, "0");
    return `02${signatureAndKey(shared + input + ending)}`;
  });
  const redeem = () => `17160014${KEY_HASH}`;
  const order = { index: 1, transaction: UNSIGNED };
  assert.deepEqual(await wallet.call("sign", { ...order, amounts: "50000, 60000,1" }), {
    id: idOf(transactionWith(redeem)),
    transaction: `010000000001${bodyWith(redeem)}${witnesses.join("")}00000000`,
  });
  await assert.rejects(wallet.call("sign", order), /needs amounts: 3/);
  await assert.rejects(wallet.call("sign", { ...order, amounts: "1,,2" }), /satoshis/);
  await assert.rejects(wallet.call("sign", { ...order, transaction: "0100" }), /cannot be read/);
  await assert.rejects(wallet.call("sign", { ...order, index: 2 }), /no wallet 2/);
});

Deno.test("ethers signs an ETH transaction to the same bytes, on any chain", async () => {
  await using wallet = await plugIn();
  await wallet.call("add-wallet", { name: "a", coin: "ETH", key: KEY });
  const fields = { type: 0, to: `0x${"35".repeat(20)}`, gasPrice: 1e9, gasLimit: 21000, value: 5 };
  const sign = (more) => {
    const transaction = Transaction.from({ ...fields, ...more }).unsignedSerialized;
    return wallet.call("sign", { index: 1, transaction });
  };
  for (const chainId of [1, 3, 137, 11155111]) {
    const { id, transaction } = await sign({ chainId });
    assert.equal(transaction, await new Wallet(KEY).signTransaction({ ...fields, chainId }));
    assert.equal(id, Transaction.from(transaction).hash);
  }
  await assert.rejects(sign({ chainId: 37 }), /would sign chain 37 as chain 1/);
  await assert.rejects(sign({ chainId: 1, type: 1 }), /give a legacy transaction/);
});

Deno.test("Ripple's libraries decode and verify a signed payment", async () => {
  await using wallet = await plugIn();
  const key = "snoPBrXtMeMyMHUVTgbuqAfg1SUTb";
  const { Addr } = await wallet.call("add-wallet", { name: "a", coin: "XRP", key });
  const { PubKey } = await wallet.call("public-key", { index: 1 });
  assert.equal(PubKey, keypairs.deriveKeypair(key).publicKey);
  const payment = {
    TransactionType: "Payment",
    Account: Addr,
    Destination: keypairs.deriveAddress(PUBLIC_KEY),
    Amount: "10500000",
    Fee: "12",
    Sequence: 1,
    SigningPubKey: PubKey,
  };
  const sign = (transaction) => wallet.call("sign", { index: 1, transaction });
  const signed = await sign(codec.encode(payment));
  const { TxnSignature, ...rest } = codec.decode(signed.transaction);
  assert.deepEqual(rest, payment);
  assert.equal(signed.transaction, codec.encode({ ...payment, TxnSignature }));
  assert.ok(keypairs.verify(codec.encodeForSigning(payment), TxnSignature, PubKey));
  const digest = sha512(concat(["0x54584e00", `0x${signed.transaction}`]));
  assert.equal(signed.id, digest.slice(2, 66).toUpperCase());
  assert.deepEqual(await sign(codec.encodeForSigning(payment)), signed);
  await assert.rejects(sign(signed.transaction), /already signed/);
  await assert.rejects(sign(codec.encode({ ...payment, SigningPubKey: "" })), /SigningPubKey/);
});

Deno.test("the largest transaction fits a message, and a larger one is refused", async () => {
  await using wallet = await plugIn();
  await wallet.call("add-wallet", { name: "a", coin: "BTC", segwit: true });
  const inputs = `${OUTPOINTS[0]}00${SEQUENCE}`.repeat(88);
  const transaction = `0100000058${inputs}01${"00".repeat(8)}${push("6a".repeat(73))}00000000`;
  assert.equal(transaction.length, 2 * 3700);
  const order = { index: 1, transaction, amounts: Array(88).fill(Number.MAX_SAFE_INTEGER) };
  assert.match((await wallet.call("sign", order)).transaction, /^01000000000158/);
  await assert.rejects(wallet.call("sign", { ...order, transaction: `${transaction}00` }), /3700/);
});
