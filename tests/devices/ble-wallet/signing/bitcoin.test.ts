import assert from "node:assert/strict";
import * as bitcoin from "@scure/btc-signer";
import { wallet } from "./support.ts";

const LITECOIN = { bech32: "ltc", pubKeyHash: 0x30, scriptHash: 0x32, wif: 0xb0 };
const payee = wallet("bitcoin", "11".repeat(32)).publicKey;

function spend(device, scripts) {
  const own = bitcoin.p2sh(bitcoin.p2wpkh(device.publicKey));
  const transaction = new bitcoin.Transaction({ allowUnknownOutputs: true, lockTime: 7 });
  const value = [70_000, "5000000000"];
  value.forEach((amount, index) =>
    transaction.addInput({
      txid: `0${index}`.repeat(32),
      index,
      redeemScript: own.redeemScript,
      witnessUtxo: { script: own.script, amount: BigInt(amount) },
    })
  );
  for (const script of [...scripts, own.script]) transaction.addOutput({ script, amount: 1000n });
  transaction.addOutput({ script: Uint8Array.of(0x6a, 1, 0x41), amount: 0n });
  return { transaction, data: { hex: transaction.unsignedTx.toHex(), value } };
}

for (const [name, network] of [["bitcoin", bitcoin.NETWORK], ["litecoin", LITECOIN]]) {
  Deno.test(`${name} transactions to each kind of address equal those of btc-signer`, () => {
    const device = wallet(name);
    const payments = [
      bitcoin.p2pkh(payee, network),
      bitcoin.p2wpkh(payee, network),
      bitcoin.p2sh(bitcoin.p2wpkh(payee, network), network),
      bitcoin.p2tr(payee.slice(1), undefined, network),
    ];
    for (const { script, address } of payments) {
      const { transaction, data } = spend(device, [script]);
      transaction.sign(device.secret);
      transaction.finalize();
      assert.equal(device.sign(data, address), transaction.hex);
    }
  });
}

// Key and transaction are from the test vectors of Trust Wallet Core.
Deno.test("Bitcoin Cash gives the signature of a published transaction", () => {
  const key = "7fdafb9db5bc501f2096e7d13d331dc7a75d9594af3d251313ba8b6200f4e384";
  const device = wallet("bitcoin_cash", key);
  const head = "0100000001e28c2b955293159898e34c6840d99bf4d390e2ee1c6f606939f18ee1e2000d0502000000";
  const script = "6b483045022100b70d158b43cbcded60e6977e93f9a84966bc0cec6f2dfd1463d1223a90563f0d0" +
    "2207548d081069de570a494d0967ba388ff02641d91cadb060587ead95a98d4e3534121038eab72ec78e639d027" +
    "58e7860cdec018b49498c307791f785aa3019622f4ea5b";
  const tail = "ffffffff0258020000000000001976a914769bdff96a02f9135a1d19b749db6a78fe07dc9088ac" +
    "e5100000000000001976a9149e089b6889e032d46e3b915a3392edfd616fb1c488ac00000000";
  const data = { hex: `${head}00${tail}`, value: [5151] };
  const to = "1Bp9U1ogV3A14FMvKbRJms7ctyso4Z4Tcx";
  // Its change goes to another key, which this wallet must be told is its own.
  const change = "bitcoincash:qz0q3xmg38sr94rw8wg45vujah7kzma3cskxymnw06";
  device.refuses(data, to, new RegExp(`pays ${change}`));
  assert.equal(wallet("bitcoin_cash", key, change).sign(data, to), head + script + tail);
});

Deno.test("a Bitcoin Cash destination may be spelt in any of its forms", () => {
  const device = wallet("bitcoin_cash");
  const hex = `0100000001${"00".repeat(37)}ffffffff015802000000000000` +
    "17a914b9604b7820876bc510009b8247316c4b801aff8a8700000000";
  const bare = "pzukqjmcyzrkh3gsqzdcy3e3d39cqxhl3g0f405k5l";
  const results = [bare, `bitcoincash:${bare}`, `BITCOINCASH:${bare.toUpperCase()}`]
    .map((to) => device.sign({ hex, value: [1000] }, to));
  assert.equal(new Set(results).size, 1);
});

Deno.test("contradicting and malformed Bitcoin data is refused", () => {
  const device = wallet("bitcoin");
  const { script, address } = bitcoin.p2wpkh(payee);
  const { data } = spend(device, [script]);
  device.refuses(spend(device, [script, bitcoin.p2pkh(payee).script]).data, address, /pays 1/);
  device.refuses(spend(device, [script, Uint8Array.of(0x6a)]).data, address, /no address/);
  device.refuses(spend(device, []).data, address, /pays 3/);
  device.refuses(data.hex, address, /amounts spent/);
  device.refuses({ ...data, value: [1] }, address, /2 in all/);
  device.refuses({ ...data, value: [1, -1] }, address, /whole number/);
  const crowded = `01000000c9${"00".repeat(41 * 201)}01${"00".repeat(13)}`;
  device.refuses({ hex: crowded }, address, /over 200 inputs/);
  device.survivesDamage(data.hex, address, (hex) => ({ ...data, hex }));
});
