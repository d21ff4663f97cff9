import assert from "node:assert/strict";
import { pbkdf2Sync } from "node:crypto";
import { sha256 } from "@noble/hashes/sha2.js";
import { createBase58check } from "@scure/base";
import { inputOf } from "../../../host-tools/decode/input.ts";
import { format as key } from "../../../host-tools/decode/wallets/extended-key.ts";
import { format as backup } from "../../../host-tools/decode/wallets/numeric-backup.ts";
import { assertRefused, decodeItem } from "./items.ts";

// BIP-32's first vector: m, and m/0'.
const XPRV =
  "xprv9s21ZrQH143K3QTDL4LXw2F7HEK3wJUD2nW2nRk4stbPy6cq3jPPqjiChkVvvNKmPGJxWUtg6LnF5kejMRNNU3TGtRBeJgk33yuGBxrMPHi";
const XPUB =
  "xpub661MyMwAqRbcFtXgS5sYJABqqG9YLmC4Q1Rdap9gSE8NqtwybGhePY2gZ29ESFjqJoCu1Rupje8YtGqsefD265TMg7usUDFdp6W1EGMcet8";
const CHILD =
  "xpub68Gmy5EdvgibQVfPdqkBBCHxA5htiqg55crXYuXoQRKfDBFA1WEjWgP6LHhwBZeNK1VTsfTFUHCdrfp1bgwQ9xv5ski8PX9rL2dZXvgGDnw";
const SECRET = "e8f32e723decf4051aefac8e2c93c9c5b214313817cdb01a1494b917c8436b35";
const ZEROS = `${"0 ".repeat(11)}3`;

function altered(text, offset, byte) {
  const coder = createBase58check(sha256);
  return coder.encode(coder.decode(text).with(offset, byte));
}

Deno.test("a private key gives its public twin, and is shown only on request", () => {
  const { value, fields, passed } = decodeItem(key, XPRV);
  assert.deepEqual([value("extended public key"), value("fingerprint")], [XPUB, "3442193e"]);
  assert.deepEqual(passed, ["checksum", "key", "master key"]);
  assert.ok(!JSON.stringify(fields).includes(SECRET));
  assert.equal(decodeItem(key, XPRV, { secrets: "" }).value("private key"), `00${SECRET}`);
});

Deno.test("a child names its parent", () => {
  const { value, field, place } = decodeItem(key, CHILD);
  assert.deepEqual([value("parent fingerprint"), place("public key")], ["3442193e", [45, 33]]);
  assert.equal(field("child number").meaning, "0', hardened");
});

Deno.test("each flaw of an extended key is named", () => {
  assert.deepEqual(decodeItem(key, XPUB.replace(/8$/, "9")).failed, ["checksum"]);
  assert.deepEqual(decodeItem(key, altered(XPUB, 45, 4)).failed, ["key"]);
  assert.deepEqual(decodeItem(key, altered(XPRV, 45, 2)).failed, ["key"]);
  assert.deepEqual(decodeItem(key, altered(XPUB, 12, 1)).failed, ["master key"]);
  assertRefused(key, XPUB.replace("661", "66l"), 6, /Base58/);
  assertRefused(key, XPUB.slice(0, 60), 60, /111 characters, not 60/);
  assertRefused(key, XPUB.repeat(1000), 111, /111 characters/);
});

Deno.test("a numeric backup gives another wallet than its BIP-39 words, and says so", () => {
  const { value } = decodeItem(backup, ZEROS, { secrets: "", passphrase: "TREZOR" });
  const seed = pbkdf2Sync(new Uint8Array(16), "mnemonicTREZOR", 2048, 64, "sha512");
  assert.equal(value("seed"), seed.toString("hex"));
  assert.match(value("BIP-39", "seed"), /^c55257c360c07c72029aebc1b53c05ed/);
  assert.match(value("warning"), /different wallet from the BIP-39 words/);
  const hidden = decodeItem(backup, ZEROS);
  assert.equal(hidden.value("BIP-39", "master fingerprint"), "73c5da0a");
  assert.doesNotMatch(JSON.stringify(hidden.fields), /abandon|[0-9a-f]{32}/);
});

Deno.test("each flaw of a backup is named, and spaced hex is not taken for one", () => {
  assert.deepEqual(decodeItem(backup, ZEROS.replace("3", "4")).failed, ["checksum"]);
  assertRefused(backup, ZEROS.replace("3", "2048"), 22, /number 12 is not from 0 to 2047/);
  assertRefused(backup, ZEROS.slice(2), 21, /11 numbers/);
  assertRefused(backup, "1 ".repeat(100_000), 48, /at most 24/);
  const texts = [`[${ZEROS.replaceAll(" ", ", ")}]`, `${"01 ".repeat(11)}03`];
  assert.deepEqual(texts.map((text) => backup.recognises(inputOf(text))), [true, false]);
});
