/** BIP-39 words, in English. */
import { entropyToMnemonic, mnemonicToSeedSync, validateMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";
import { Malformed } from "../codec/malformed.ts";

const COUNTS = [12, 15, 18, 21, 24];

export function encodeMnemonic(entropy: Uint8Array): string {
  return entropyToMnemonic(entropy, wordlist);
}

/**
 * Gives the words as the seed needs them: in lower case, one space apart. They are a secret, so a
 * refusal never repeats one.
 */
export function parseMnemonic(text: string): string | Malformed {
  const words: string[] = text.normalize("NFKD").toLowerCase().match(/[^\s,]+/g) ?? [];
  if (!COUNTS.includes(words.length)) {
    return new Malformed(`it has ${words.length} words, not one of ${COUNTS.join(", ")}`);
  }
  const bad = words.findIndex((word) => !wordlist.includes(word));
  if (bad >= 0) return new Malformed(`word ${bad + 1} is not in the English list of BIP-39`);
  const mnemonic = words.join(" ");
  if (validateMnemonic(mnemonic, wordlist)) return mnemonic;
  return new Malformed("its checksum is wrong: a word is mistaken or out of place");
}

export function mnemonicSeed(mnemonic: string, passphrase: string): Uint8Array {
  return mnemonicToSeedSync(mnemonic, passphrase);
}
