import assert from "node:assert/strict";
import { OP } from "@scure/btc-signer";
import { address } from "../../../../host-tools/decode/bitcoin/address.ts";
import { nameOfOpcode } from "../../../../host-tools/decode/bitcoin/opcodes.ts";
import { script } from "../../../../host-tools/decode/bitcoin/script.ts";
import { decode, failures, fieldAt } from "./support.ts";

const KEY = `2102${"11".repeat(32)}`;
/** The SegWit ones are from BIP 173 and BIP 350. */
const ADDRESSES = {
  "1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa": "76a91462e907b15cbf27d5425399ebf6f0fb50ebb88f1888ac",
  "3P14159f73E4gFr7JterCCQh9QjiTjiZrG": "a914e9c3dd0c07aac76179ebc76a6c78d4d67c6c160a87",
  "BC1QW508D6QEJXTDG4Y5R3ZARVARY0C5XW7KV8F3T4": "0014751e76e8199196d454941c45d1b3a323f1433bd6",
  "bc1p0xlxvlhemja6c4dqv22uapctqupfhlxm9h8z3k2e72q4k9hcz7vqzk5jj0":
    "512079be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
  "BC1SW50QGDZ25J": "6002751e",
};

Deno.test("opcodes have the names that btc-signer gives them", () => {
  for (
    const [name, code] of Object.entries(OP).filter(([, code]) =>
      typeof code === "number" && code < 0xbb
    )
  ) {
    assert.equal(nameOfOpcode(code), `OP_${name.replace(/^OP_/, "")}`);
  }
});

Deno.test("scripts are sorted into their types", () => {
  const types = {
    [`${KEY}ac`]: "p2pk",
    [`76a914${"11".repeat(20)}88ac`]: "p2pkh",
    [`a914${"11".repeat(20)}87`]: "p2sh",
    [`51${KEY}${KEY}52ae`]: "multisig",
    "6a026869": "nulldata",
    "51024e73": "witness-unknown",
    [`53${KEY}${KEY}52ae`]: "nonstandard",
    [`51${KEY}${KEY}53ae`]: "nonstandard",
    "6a76": "nonstandard",
    "ae": "nonstandard",
  };
  for (const [hex, type] of Object.entries(types)) {
    assert.equal(fieldAt(decode(script, hex), "type").value, type, hex);
  }
});

Deno.test("a push past the end gets its offset", () => {
  assert.throws(() => decode(script, "764effffffff00"), {
    message: "at offset 6: OP_PUSHDATA4 needs 4294967295 bytes, with 1 left",
  });
});

Deno.test("an address gives its script, unless it is mistyped", () => {
  for (const [text, hex] of Object.entries(ADDRESSES)) {
    assert.equal(fieldAt(decode(address, text), "script").value, hex);
    const mistyped = decode(address, `${text.slice(0, -1)}2`);
    assert.deepEqual([failures(mistyped), fieldAt(mistyped, "script")], [["checksum"], undefined]);
  }
});

Deno.test("BIP 350's invalid addresses are refused", () => {
  assert.deepEqual(failures(decode(address, "bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kemeawh")), [
    "checksum",
  ]);
  assert.throws(() => decode(address, "bc1pw5dgrnzv"), /wrong length/);
  assert.throws(() => decode(address, "BC1QR508D6QEJXTDG4Y5R3ZARVARYV98GJ9P"), /wrong length/);
});
