import assert from "node:assert/strict";
import {
  createKeys,
  describeKeys,
  KEY_SETTINGS,
  readSeed,
} from "../../../devices/ble-wallet/keys.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Random } from "../../../firmware/random.ts";
import { Storage } from "../../../firmware/storage.ts";

// Both hold sixteen zero bytes.
const WORDS = `${"abandon ".repeat(11)}about`;
const NUMBERS = `${"0 ".repeat(11)}3`;

function make(texts, seed = 1) {
  const storage = new Storage(new MemoryMedium());
  const random = new Random(Uint8Array.of(seed));
  createKeys(parseFields("setting", KEY_SETTINGS, texts), { storage, random, now: 0 });
  return storage;
}

Deno.test("words and a passphrase give the seed of BIP-39's first test vector", () => {
  assert.equal(
    readSeed(make({ mnemonic: WORDS, passphrase: "TREZOR" })).toHex(),
    "c55257c360c07c72029aebc1b53c05ed0362ada38ead3e3e9efa3708e53495531" +
      "f09a6987599d18264c1e1c92f2cf141630c7a3c4ab7c81b2f001698e7463b04",
  );
});

Deno.test("words read the same in capitals, with a BOM or on lines of their own", () => {
  const mnemonic = `\ufeff${WORDS.toUpperCase().replaceAll(" ", "\r\n")}\r\n`;
  assert.deepEqual(readSeed(make({ mnemonic })), readSeed(make({ mnemonic: WORDS })));
});

Deno.test("a new wallet has twelve random words, which restore it", () => {
  const { backup } = describeKeys(make({}), true);
  assert.equal(backup.split(" ").length, 12);
  assert.deepEqual(readSeed(make({ mnemonic: backup }, 2)), readSeed(make({})));
  assert.notDeepEqual(readSeed(make({}, 2)), readSeed(make({})));
});

Deno.test("numbers give another wallet than the same entropy's words, and say so", () => {
  const [numbers, words] = [make({ "numeric-backup": NUMBERS }), make({ mnemonic: WORDS })];
  assert.match(readSeed(numbers).toHex(), /^4ed8d4b17698ddeaa1f1559f152f87b5/);
  assert.notDeepEqual(readSeed(numbers), readSeed(words));
  assert.match(describeKeys(numbers, false).warning, /different wallet/);
  assert.match(KEY_SETTINGS["numeric-backup"].summary, /different wallet/);
  assert.equal(describeKeys(words, false).warning, undefined);
});

Deno.test("secrets are described only on request, and the passphrase never", () => {
  const storage = make({ "numeric-backup": `[${NUMBERS}]`, passphrase: "TREZOR" });
  const open = describeKeys(storage, false);
  assert.deepEqual(Object.keys(open), ["source", "fingerprint", "hasPassphrase", "warning"]);
  assert.equal(open.hasPassphrase, true);
  const seed = readSeed(storage).toHex();
  assert.match(seed, /^b43c67f1b354a8c17e73d8b483f349f3/);
  assert.deepEqual(describeKeys(storage, true), { ...open, backup: NUMBERS, seed });
});

Deno.test("a bad backup is refused with its fault, and is not repeated", () => {
  const cases = [
    [{ mnemonic: "" }, /mnemonic .* has 0 words/],
    [{ mnemonic: `${WORDS} about` }, /has 13 words/],
    [{ mnemonic: WORDS.replace("about", "abandoned") }, /word 12 is not in the English list/],
    [{ mnemonic: WORDS.replace("about", "abandon") }, /checksum/],
    [{ "numeric-backup": NUMBERS.replace("3", "4") }, /numeric-backup .* checksum/],
    [{ mnemonic: WORDS, "numeric-backup": NUMBERS }, /not both/],
  ];
  for (const [texts, fault] of cases) {
    assert.throws(() => make(texts), (error) => {
      assert.match(error.message, fault);
      assert.doesNotMatch(error.message, /abandon|0 0/);
      return error instanceof UsageError;
    });
  }
});
