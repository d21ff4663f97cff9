import assert from "node:assert/strict";
import { base58 } from "@scure/base";
import {
  deriveEd25519,
  deriveSecp256k1,
  HARDENED,
  masterFingerprint,
  parsePath,
} from "../../../firmware/coins/derivation.ts";

// The seeds of test vectors 1 and 2, which BIP-32 and SLIP-10 share.
const FIRST = Uint8Array.fromHex("000102030405060708090a0b0c0d0e0f");
const SECOND = Uint8Array.from({ length: 64 }, (_, index) => 0xff - 3 * index);

/** An extended key ends with its key and four bytes of checksum. */
const keyIn = (extended, length) => base58.decode(extended).slice(-4 - length, -4);

Deno.test("secp256k1 keys match test vectors 1 and 2 of BIP-32", () => {
  const vectors = [[
    FIRST,
    "m",
    "xprv9s21ZrQH143K3QTDL4LXw2F7HEK3wJUD2nW2nRk4stbPy6cq3jPPqjiChkVvvNKmPGJxWUtg6LnF5kejMRNNU3TGtRBeJgk33yuGBxrMPHi",
    "xpub661MyMwAqRbcFtXgS5sYJABqqG9YLmC4Q1Rdap9gSE8NqtwybGhePY2gZ29ESFjqJoCu1Rupje8YtGqsefD265TMg7usUDFdp6W1EGMcet8",
  ], [
    FIRST,
    "m/0'/1/2'/2/1000000000",
    "xprvA41z7zogVVwxVSgdKUHDy1SKmdb533PjDz7J6N6mV6uS3ze1ai8FHa8kmHScGpWmj4WggLyQjgPie1rFSruoUihUZREPSL39UNdE3BBDu76",
    "xpub6H1LXWLaKsWFhvm6RVpEL9P4KfRZSW7abD2ttkWP3SSQvnyA8FSVqNTEcYFgJS2UaFcxupHiYkro49S8yGasTvXEYBVPamhGW6cFJodrTHy",
  ], [
    SECOND,
    "m/0/2147483647'/1/2147483646'/2",
    "xprvA2nrNbFZABcdryreWet9Ea4LvTJcGsqrMzxHx98MMrotbir7yrKCEXw7nadnHM8Dq38EGfSh6dqA9QWTyefMLEcBYJUuekgW4BYPJcr9E7j",
    "xpub6FnCn6nSzZAw5Tw7cgR9bi15UV96gLZhjDstkXXxvCLsUXBGXPdSnLFbdpq8p9HmGsApME5hQTZ3emM2rnY5agb9rXpVGyy3bdW6EEgAtqt",
  ]];
  for (const [seed, path, xprv, xpub] of vectors) {
    const expected = { secret: keyIn(xprv, 32), publicKey: keyIn(xpub, 33) };
    assert.deepEqual(deriveSecp256k1(seed, parsePath(path)), expected, path);
  }
});

Deno.test("the master fingerprint is the one that BIP-32's first child names", () => {
  const child =
    "xpub68Gmy5EdvgibQVfPdqkBBCHxA5htiqg55crXYuXoQRKfDBFA1WEjWgP6LHhwBZeNK1VTsfTFUHCdrfp1bgwQ9xv5ski8PX9rL2dZXvgGDnw";
  assert.equal(masterFingerprint(FIRST), base58.decode(child).slice(5, 9).toHex());
});

Deno.test("Ed25519 keys match test vectors 1 and 2 of SLIP-10", () => {
  const vectors = [[
    FIRST,
    "m/0'/1'/2'/2'/1000000000'",
    "8f94d394a8e8fd6b1bc2f3f49f5c47e385281d5c17e65324b0f62483e37e8793",
    "3c24da049451555d51a7014a37337aa4e12d41e485abccfa46b47dfb2af54b7a",
  ], [
    SECOND,
    "m/0'/2147483647'/1'/2147483646'/2'",
    "551d333177df541ad876a60ea71f00447931c0a9da16f227c11ea080d7391b8d",
    "47150c75db263559a70d5778bf36abbab30fb061ad69f69ece61a72b0cfa4fc0",
  ]];
  for (const [seed, path, ...expected] of vectors) {
    const { secret, publicKey } = deriveEd25519(seed, parsePath(path));
    assert.deepEqual([secret.toHex(), publicKey.toHex()], expected, path);
  }
});

Deno.test("a step is hardened by an apostrophe or an h", () => {
  assert.deepEqual(parsePath("m/1'/2h/3H/4"), [HARDENED + 1, HARDENED + 2, HARDENED + 3, 4]);
});

Deno.test("a bad path is refused with its fault", () => {
  for (const path of ["", "44'/0'", "M/0"]) assert.match(parsePath(path).reason, /start with m/);
  for (const step of ["", "-1", "1.5", "0x10", "1''", " 1", "2147483648", "2147483648'"]) {
    assert.match(parsePath(`m/0/${step}`).reason, /step 2/, step);
  }
  assert.equal(parsePath(`m${"/0".repeat(10)}`).length, 10);
  assert.match(parsePath(`m${"/0".repeat(11)}`).reason, /over 10 steps/);
});
