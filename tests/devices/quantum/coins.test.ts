import assert from "node:assert/strict";
import { Transaction, Wallet } from "ethers";
import * as codec from "ripple-binary-codec";
import * as keypairs from "ripple-keypairs";
import { describeWallet, importKey, prepareSigning, sign } from "../../../devices/quantum/coins.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import * as bitcoin from "../../../firmware/coins/bitcoin-transaction.ts";

const KEY = "6b9fc20241ea036b6b33493de19fcafae04900964a9fd8d288eb6ebb068e5f2d";
const hex = (text) => Uint8Array.fromHex(text);
const walletOf = (coin, more) => ({
  coin,
  secret: hex(KEY),
  testnet: false,
  segwit: false,
  ...more,
});

function assertRefusesEveryPrefix(wallet, bytes) {
  for (let length = 0; length < bytes.length; length++) {
    assert.ok(prepareSigning(wallet, bytes.slice(0, length), 1, 1n) instanceof Malformed);
  }
}

Deno.test("the specification's key example reproduces in every form", () => {
  const { address, words, exported } = describeWallet(walletOf("BTC", { testnet: true }));
  assert.equal(address, "miYiX7VK8nzE9HyNRF1FfctbaxqQiTKvAE");
  assert.equal(exported, "cRBufFKVRoJgPs9S5ajckraiRWP58BPBTp2dz6UFUKpFXMqVL81n");
  assert.match(words, /^high wrap letter .* elbow lake pattern$/);
  assert.deepEqual(importKey("wif", exported, "BTC"), { secret: hex(KEY), testnet: true });
  assert.equal(importKey("words", words, "BTC").secret.toHex(), KEY);
  assert.ok(importKey("wif", exported, "DOGE") instanceof Malformed);
  for (const bad of ["00".repeat(32), "ff".repeat(32), "12", "xy"]) {
    assert.ok(importKey("hex", bad, "BTC") instanceof Malformed);
  }
});

Deno.test("a SegWit input gets the digest and signature of BIP 143's nested example", () => {
  const secret = hex("eb696a065ef48a2192da5b28b694f87544b30fae8327c4510137a922f32c6dcf");
  const wallet = walletOf("BTC", { secret, segwit: true });
  const transaction = bitcoin.parseTransaction(hex(
    "0100000001db6b1b20aa0fd7b23880be2ecbd4a98130974cf4748fb66092ac4d3ceb1a54770100000000feffffff" +
      "02b8b4eb0b000000001976a914a457b684d7f0d539a46a45bbc043f35b59d0d96388ac0008af2f000000001976" +
      "a914fd270b1ee6abcaea97fea7ad0402e8bd8ad6d77c88ac92040000",
  ));
  const preimage = bitcoin.legacyPreimage(transaction, 0, hex("51"));
  const { digest, screen } = prepareSigning(wallet, preimage, 1, 1_000_000_000n);
  assert.equal(digest.toHex(), "64f3b0f4dd2bb3aa1ce8566d220cc74dda9df97d8490cc81d89d735c92e59fb6");
  assert.match(sign(wallet, digest).toHex(), /^6a473044022047ac8e878352d3ebbde1c94ce3a10d05/);
  assert.deepEqual([screen[0], screen[2]], ["Send 1.999966 BTC", "Send 8 BTC"]);
  assert.ok(prepareSigning(wallet, preimage, 2, 1n) instanceof Malformed);
  assertRefusesEveryPrefix(wallet, preimage);
});

Deno.test("ethers recovers the wallet's address from a signed transaction", () => {
  const wallet = walletOf("ETH");
  const bytes = hex("e380843b9aca008255f09435353535353535353535353535353535353535350100258080");
  const { digest, screen } = prepareSigning(wallet, bytes, 1, 0n);
  const to = `0x${"35".repeat(20)}`;
  assert.deepEqual(screen, ["Send 0.000000000000000001 ETH", to]);
  const signature = `0x${sign(wallet, digest).toHex()}`;
  const fields = { type: 0, chainId: 1, gasPrice: 1e9, gasLimit: 22000, value: 1, data: "0x00" };
  assert.equal(Transaction.from({ ...fields, to, signature }).from, describeWallet(wallet).address);
  assert.equal(describeWallet(wallet).address, new Wallet(KEY).address);
  assertRefusesEveryPrefix(wallet, bytes);
});

Deno.test("Ripple's libraries accept the genesis account's payment", () => {
  const secret = "snoPBrXtMeMyMHUVTgbuqAfg1SUTb";
  const wallet = walletOf("XRP", importKey("secret", secret, "XRP"));
  const { address, exported, publicKey } = describeWallet(wallet);
  assert.deepEqual([address, exported], ["rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", secret]);
  const destination = describeWallet(walletOf("XRP")).address;
  const payment = codec.encodeForSigning({
    TransactionType: "Payment",
    Account: address,
    Destination: destination,
    Amount: "10500000",
    Fee: "12",
    Sequence: 1,
    LastLedgerSequence: 9,
    SigningPubKey: publicKey.toHex(),
  });
  const { digest, screen } = prepareSigning(wallet, hex(payment), 1, 0n);
  assert.deepEqual(screen, ["Send 10.5 XRP", destination]);
  assert.ok(keypairs.verify(payment, sign(wallet, digest).toHex(), publicKey.toHex()));
  assertRefusesEveryPrefix(wallet, hex(payment));
});
