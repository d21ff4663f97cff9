import assert from "node:assert/strict";
import codec from "ripple-binary-codec";
import keypairs from "ripple-keypairs";
import { wallet } from "./support.ts";

const device = wallet("ripple");
const TO = wallet("ripple", "11".repeat(32)).address;
const KEY = device.publicKey.toHex().toUpperCase();
const PAYMENT = {
  TransactionType: "Payment",
  Account: device.address,
  Destination: TO,
  DestinationTag: 7,
  LastLedgerSequence: 900,
  Amount: "1000000",
  Fee: "12",
  Sequence: 3,
  Memos: [{ Memo: { MemoData: "ABCD" } }],
};

Deno.test("payments in XRP and tokens equal those that the Ripple libraries sign", () => {
  for (const amount of ["1000000", { currency: "USD", issuer: TO, value: "1.5" }]) {
    const payment = { ...PAYMENT, Amount: amount };
    const keyed = { ...payment, SigningPubKey: KEY };
    const signature = keypairs.sign(codec.encodeForSigning(keyed), `00${device.secret.toHex()}`);
    const expected = codec.encode({ ...keyed, TxnSignature: signature }).toLowerCase();
    for (const fields of [payment, keyed, { ...payment, SigningPubKey: "" }]) {
      assert.equal(device.sign(codec.encode(fields), TO), expected);
      assert.equal(device.sign(codec.encodeForSigning(fields), TO), expected);
    }
  }
});

Deno.test("contradicting and malformed Ripple data is refused", () => {
  const { Memos: _, ...plain } = PAYMENT;
  const data = codec.encode(plain);
  device.refuses(data, device.address, new RegExp(`pays ${TO}`));
  device.refuses(device.sign(data, TO), TO, /already signed/);
  device.refuses(codec.encode({ ...plain, SigningPubKey: "02".repeat(33) }), TO, /SigningPubKey/);
  device.refuses(codec.encode({ TransactionType: "AccountSet", Account: TO }), TO, /Destination/);
  device.survivesDamage(data, TO);
});
