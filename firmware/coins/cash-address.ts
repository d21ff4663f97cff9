/** CashAddr, the address format of Bitcoin Cash. */
import { bech32 } from "@scure/base";
import { fromBigInt } from "../codec/bytes.ts";

const PREFIX = "bitcoincash";
const ALPHABET = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";
/** Version bytes, for hashes of 160 bits. */
const VERSIONS = { keyHash: 0x00, scriptHash: 0x08 } as const;
const GENERATORS = [0x98f2bc8e61n, 0x79b76d99e2n, 0xf33e5fb3c4n, 0xae2eabe2a8n, 0x1e4f43e470n];
const WORD_BITS = 5n;
const CHECKSUM_BYTES = 5;
const CHECKSUM_WORDS = 8;
/** The checksum's bits below its top word. */
const LOW_BITS = 35;

export function cashAddress(kind: keyof typeof VERSIONS, hash: Uint8Array): string {
  const payload = bech32.toWords(Uint8Array.of(VERSIONS[kind], ...hash));
  const prefix = [...PREFIX].map((letter) => letter.charCodeAt(0) % ALPHABET.length);
  const checksum = polymod([...prefix, 0, ...payload, ...new Uint8Array(CHECKSUM_WORDS)]);
  const words = [...payload, ...bech32.toWords(fromBigInt(checksum, CHECKSUM_BYTES))];
  return `${PREFIX}:${words.map((word) => ALPHABET[word]).join("")}`;
}

function polymod(words: readonly number[]): bigint {
  let remainder = 1n;
  for (const word of words) {
    const top = Number(remainder >> BigInt(LOW_BITS));
    remainder = BigInt.asUintN(LOW_BITS, remainder) << WORD_BITS ^ BigInt(word);
    for (const [bit, generator] of GENERATORS.entries()) {
      if (top >> bit & 1) remainder ^= generator;
    }
  }
  return remainder ^ 1n;
}
