import assert from "node:assert/strict";
import { schnorr, secp256k1 } from "@noble/curves/secp256k1.js";
import * as signer from "@scure/btc-signer";
import { transaction } from "../../../../host-tools/decode/bitcoin/formats.ts";
import { DecodeError } from "../../../../host-tools/decode/format.ts";
import { decode, failures, fieldAt, SEGWIT } from "./support.ts";

const SECRETS = [1, 2, 3].map((byte) => new Uint8Array(32).fill(byte));
const KEYS = SECRETS.map((secret) => secp256k1.getPublicKey(secret));
const MULTISIG = signer.p2ms(2, KEYS);
const PAYMENTS = {
  "p2pk": signer.p2pk(KEYS[0]),
  "p2pkh": signer.p2pkh(KEYS[0]),
  "multisig": MULTISIG,
  "p2sh: multisig": signer.p2sh(MULTISIG),
  "p2wpkh": signer.p2wpkh(KEYS[0]),
  "p2sh: p2wpkh": signer.p2sh(signer.p2wpkh(KEYS[0])),
  "p2wsh: multisig": signer.p2wsh(MULTISIG),
  "p2sh: p2wsh: p2pkh": signer.p2sh(signer.p2wsh(signer.p2pkh(KEYS[0]))),
  "p2tr": signer.p2tr(schnorr.getPublicKey(SECRETS[0])),
};
const HASH_TYPES = {
  ALL: 1,
  NONE: 2,
  SINGLE: 3,
  "ALL|ANYONECANPAY": 0x81,
  "NONE|ANYONECANPAY": 0x82,
  "SINGLE|ANYONECANPAY": 0x83,
};

/** btc-signer spends two outputs of one parent. */
function spend(payment, sighashType) {
  const { script } = payment;
  const output = { script, amount: 5000n };
  const origin = {
    txid: new Uint8Array(32).fill(9),
    index: 0,
    finalScriptSig: new Uint8Array(),
    sequence: 0,
  };
  const parent = signer.RawTx.encode({
    version: 2,
    lockTime: 0,
    segwitFlag: false,
    inputs: [origin],
    outputs: [output, output],
  });
  const lenient = { allowUnknownOutputs: true, disableScriptCheck: true };
  const txid = signer.Transaction.fromRaw(parent, lenient).id;
  const built = new signer.Transaction(lenient);
  for (const index of [0, 1]) {
    built.addInput({
      ...payment,
      txid,
      index,
      nonWitnessUtxo: parent,
      sighashType,
      sequence: 7 + index,
    });
    built.addOutput({ script: PAYMENTS.p2pkh.script, amount: 4000n + BigInt(index) });
  }
  const shared = [script, payment.redeemScript, payment.witnessScript].some((each) =>
    each?.toHex() === MULTISIG.script.toHex()
  );
  for (const secret of shared ? [SECRETS[0], SECRETS[2]] : [SECRETS[0]]) {
    built.sign(secret, [sighashType ?? 0], new Uint8Array(32));
  }
  built.finalize();
  return { bytes: built.extract(), id: built.id, weight: built.weight, spent: parent.toHex() };
}

function altered(bytes, change) {
  const raw = signer.RawTx.decode(bytes.slice());
  change(raw);
  return signer.RawTx.encode(raw);
}

Deno.test("BIP 143's example verifies, with its published digest", () => {
  const decoded = decode(transaction, SEGWIT.hex, { spent: SEGWIT.spent });
  assert.deepEqual(decoded.checks.map(({ ok }) => ok), [true, true, true, true]);
  assert.equal(
    decoded.checks[3].detail,
    "p2wpkh: ALL over c37af31116d1b27caf68aae9e3ac82f1477929014d5b917657d0eb49478cb670",
  );
  assert.deepEqual(fieldAt(decoded, "output 0", "amount"), {
    name: "amount",
    offset: 163,
    length: 8,
    value: 112340000,
    meaning: "1.12340000 BTC",
  });
  assert.equal(fieldAt(decoded, "fee").value, 889210000);
  const wrongAmount = [SEGWIT.spent[0], SEGWIT.spent[1].replace("6", "5")];
  assert.deepEqual(failures(decode(transaction, SEGWIT.hex, { spent: wrongAmount })), ["input 1"]);
});

for (const [type, payment] of Object.entries(PAYMENTS)) {
  Deno.test(`${type}: btc-signer's signatures verify under every hash type`, () => {
    for (const [name, hashType] of Object.entries(HASH_TYPES)) {
      const { bytes, id, weight, spent } = spend(payment, hashType);
      const decoded = decode(transaction, bytes, { spent });
      assert.deepEqual([fieldAt(decoded, "txid").value, fieldAt(decoded, "weight").value], [
        id,
        weight,
      ]);
      assert.deepEqual(decoded.checks.map(({ ok }) => ok), [true, true, true, true], name);
      assert.ok(decoded.checks[3].detail.startsWith(`${type}: ${name} over `));
      const raised = altered(bytes, (raw) => raw.outputs[0].amount++);
      const broken =
        { ALL: ["input 0", "input 1"], NONE: [], SINGLE: ["input 0"] }[name.split("|")[0]];
      assert.deepEqual(failures(decode(transaction, raised, { spent })), broken, name);
    }
  });
}

Deno.test("Taproot's default hash type verifies", () => {
  const { bytes, spent } = spend(PAYMENTS.p2tr);
  const { ok, detail } = decode(transaction, bytes, { spent }).checks[2];
  assert.deepEqual([ok, detail.slice(0, 13)], [true, "p2tr: DEFAULT"]);
});

Deno.test("multisig signatures must be in the keys' order, and from different keys", () => {
  const { bytes, spent } = spend(PAYMENTS["p2wsh: multisig"], 1);
  for (const order of [[0, 2, 1, 3], [0, 1, 1, 3], [1, 1, 2, 3], [1, 2, 3]]) {
    const changed = altered(
      bytes,
      ({ witnesses }) => witnesses[0] = order.map((at) => witnesses[0][at]),
    );
    assert.deepEqual(failures(decode(transaction, changed, { spent })), ["input 0"]);
  }
});

Deno.test("a script of no standard type is unchecked, and never passed", () => {
  const { checks } = decode(transaction, SEGWIT.hex, {
    spent: ["625000000:7551", SEGWIT.spent[1]],
  });
  assert.equal(checks[2].ok, null);
});

Deno.test("spent outputs that do not fit are refused", () => {
  const refuses = (spent, message) =>
    assert.throws(() => decode(transaction, SEGWIT.hex, { spent }), message);
  refuses(SEGWIT.spent[0], /lacks what input 1 spends: output 1 of 8ac60eb9/);
  refuses([...SEGWIT.spent, "1:51"], /more outputs/);
  refuses("6.25:51", /--spent takes SATOSHIS/);
  refuses("1:1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNb", /nor a sound address/);
});

Deno.test("a transaction cut anywhere gets an offset within it", () => {
  const bytes = Uint8Array.fromHex(SEGWIT.hex);
  for (let length = 0; length < bytes.length; length++) {
    assert.throws(
      () => decode(transaction, bytes.subarray(0, length)),
      (error) => error instanceof DecodeError && error.offset <= length,
    );
  }
});

Deno.test("false counts and huge lengths are refused where they stand", () => {
  const cases = [
    [
      `01000000${"ff".repeat(9)}`,
      "at offset 4: input count is 18446744073709551615, with only 0 bytes left",
    ],
    [
      `0100000001${"11".repeat(36)}feffffff7f`,
      "at offset 41: input 0: script length is 2147483647, with only 0 bytes left",
    ],
    [
      `01000000000101${"11".repeat(36)}00ffffffff00fe41420f00${"00".repeat(1_000_001)}`,
      "at offset 54: witness 0: there are over 1000000 witness items",
    ],
    ["01000000fd0100", "at offset 4: input count is not in its shortest form"],
    [`${SEGWIT.hex}00`, "at offset 343: the transaction ends with 1 byte left"],
    [new Uint8Array(4_000_001), "at offset 4000000: nothing in Bitcoin is over 4000000 bytes"],
  ];
  for (const [content, message] of cases) {
    assert.throws(() => decode(transaction, content), { message });
  }
});

Deno.test("SINGLE with no output to match signs the number 1, and a high S is valid", () => {
  const { bytes, spent } = spend(PAYMENTS.p2pk, HASH_TYPES.SINGLE);
  const { Signature, Point } = secp256k1;
  const one = new Uint8Array(32).with(0, 1);
  const { r, s } = Signature.fromBytes(secp256k1.sign(one, SECRETS[0], { prehash: false }));
  const signature = Uint8Array.of(
    ...new Signature(r, Point.Fn.neg(s)).toBytes("der"),
    HASH_TYPES.SINGLE,
  );
  const changed = altered(bytes, ({ inputs, outputs }) => {
    outputs.pop();
    inputs[1].finalScriptSig = signer.Script.encode([signature]);
  });
  assert.deepEqual(decode(transaction, changed, { spent }).checks.map(({ ok }) => ok), [
    true,
    true,
    true,
    true,
  ]);
});
