import assert from "node:assert/strict";
import { Mnemonic, wordlists } from "ethers";
import {
  backupSeed,
  encodeBackup,
  ENTROPY_BYTES,
  restoreBackup,
} from "../../../firmware/coins/numeric-backup.ts";
import { Random } from "../../../firmware/random.ts";

const ZEROS = new Uint8Array(16);

// The proposal's own example is cut short. These are what its reference code gives, in Python.
const VECTORS = [
  ["00".repeat(16), `${"0 ".repeat(11)}3`],
  [
    "000102030405060708090a0b0c0d0e0f10111213",
    "0 64 1030 64 643 28 257 266 88 771 540 241 8 1096 636",
  ],
  ["80".repeat(24), "1028 32 257 8 64 514 16 128 1028 32 257 8 64 514 16 128 1028 60"],
  [
    "000102030405060708090a0b0c0d0e0f101112131415161718191a1b",
    "0 64 1030 64 643 28 257 266 88 771 540 241 8 1096 610 1045 176 1478 50 417 1518",
  ],
  ["ff".repeat(32), `${"2047 ".repeat(23)}1967`],
];

Deno.test("backups of every length match the proposal's reference code, both ways", () => {
  for (const [entropy, numbers] of VECTORS) {
    assert.equal(encodeBackup(Uint8Array.fromHex(entropy)).join(" "), numbers);
    assert.equal(restoreBackup(numbers).toHex(), entropy);
  }
});

Deno.test("the bits of the proposal's example make 1723, where it prints 1715", () => {
  const entropy = Uint8Array.of(0b11010111, 0b01100101, ...new Uint8Array(14));
  assert.equal(encodeBackup(entropy)[0], 0b11010111011);
  assert.equal(encodeBackup(entropy)[0], 1723);
});

Deno.test("the numbers that the proposal's example prints come back unchanged", () => {
  const start = [1715, 645, 2046, 31, 0, 0, 0, 0, 0, 0, 0];
  const endings = Array.from({ length: 16 }, (_, checksum) => [...start, checksum]);
  const valid = endings.filter((numbers) => !restoreBackup(numbers.join()).reason);
  assert.equal(valid.length, 1);
  assert.deepEqual(encodeBackup(restoreBackup(valid[0].join())), valid[0]);
});

Deno.test("the numbers are the places of the BIP-39 words, as ethers finds them", () => {
  const random = new Random(ZEROS);
  for (const length of ENTROPY_BYTES) {
    const entropy = random.bytes(length);
    const words = Mnemonic.entropyToPhrase(entropy).split(" ");
    assert.deepEqual(encodeBackup(entropy), words.map((word) => wordlists.en.getWordIndex(word)));
  }
});

Deno.test("the seed is PBKDF2 of the entropy, as Python's hashlib computes it", () => {
  assert.equal(
    backupSeed(ZEROS, "TREZOR").toHex(),
    "b43c67f1b354a8c17e73d8b483f349f3a3549a4ee730ef08fbbd577d4decf064" +
      "38b306ff1196096a03f77e2efe70302078841a3b100ef27805b1728d52a7b4e9",
  );
});

Deno.test("a passphrase gives one seed however its accents are composed", () => {
  assert.deepEqual(backupSeed(ZEROS, "caf\u00e9"), backupSeed(ZEROS, "cafe\u0301"));
});

Deno.test("numbers may be bracketed, padded with zeros or on lines of their own", () => {
  for (const text of [`[${"0, ".repeat(11)}3]`, `\ufeff${"0000\r\n".repeat(11)}0003\r\n`]) {
    assert.deepEqual(restoreBackup(text), ZEROS);
  }
});

Deno.test("a bad backup is refused with its fault", () => {
  const endingWith = (last) => restoreBackup(`${"0 ".repeat(11)}${last}`).reason;
  assert.match(restoreBackup("").reason, /has 0 numbers/);
  assert.match(endingWith("3 3"), /has 13 numbers, not one of 12, 15, 18, 21, 24/);
  for (const last of ["2048", "-3", "3.0", "0x3", "about"]) {
    assert.equal(endingWith(last), "number 12 is not from 0 to 2047");
  }
  assert.match(endingWith("4"), /checksum/);
  assert.throws(() => encodeBackup(new Uint8Array(17)), RangeError);
});
