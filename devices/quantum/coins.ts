/** The keys, addresses and signatures of each coin, in the forms that the protocol uses. */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { entropyToMnemonic, mnemonicToEntropy, validateMnemonic } from "@scure/bip39";
import { wordlist } from "@scure/bip39/wordlists/english.js";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { formatDecimal } from "../../firmware/codec/decimal.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import * as address from "../../firmware/coins/bitcoin-address.ts";
import * as bitcoin from "../../firmware/coins/bitcoin-transaction.ts";
import * as ethereum from "../../firmware/coins/ethereum.ts";
import * as ripple from "../../firmware/coins/ripple.ts";
import type { Random } from "../../firmware/random.ts";

export const COINS: readonly string[] = ["BTC", "LTC", "ETH", "DASH", "DOGE", "XRP", "XSN"];

export interface Wallet {
  coin: string;
  /** A private key of 32 bytes or, for XRP only, a family seed of 16. */
  secret: Uint8Array;
  testnet: boolean;
  segwit: boolean;
}

export interface Signing {
  screen: string[];
  digest: Uint8Array;
  /** Equal for all the inputs of one transaction, and different for any other transaction. */
  outputs: string;
}

type KeyForm = "hex" | "words" | "wif" | "secret";
type Imported = { secret: Uint8Array; testnet?: boolean };

const KEY_BYTES = 32;
const Decimals = { bitcoin: 8, ether: 18, xrp: 6 } as const;
const HASH_TYPE_BYTES = 4;
const AMOUNT_LIMIT = 2n ** 64n;
/** The vendor's client sends `v` (35 + 2 × id) where the id of mainnet or Ropsten belongs. */
const CHAIN_OF_V = new Map([[0x25n, 1n], [0x29n, 3n]]);

export function importKey(form: KeyForm, text: string, coin: string): Imported | Malformed {
  const key = decodeKey(form, text.trim(), coin);
  if (key instanceof Malformed || isSeed({ coin, ...key })) return key;
  if (secp256k1.utils.isValidSecretKey(key.secret)) return key;
  return new Malformed(`the key is not a secp256k1 private key of ${KEY_BYTES} bytes`);
}

function decodeKey(form: KeyForm, text: string, coin: string): Imported | Malformed {
  if (form === "hex") {
    const digits = /^(?:0x)?((?:[0-9a-f]{2})+)$/i.exec(text)?.[1];
    return digits ? { secret: Uint8Array.fromHex(digits) } : new Malformed("the key is not hex");
  }
  if (form === "words") {
    const words = text.toLowerCase().split(/\s+/).join(" ");
    if (validateMnemonic(words, wordlist)) return { secret: mnemonicToEntropy(words, wordlist) };
    return new Malformed("the words are not a BIP 39 phrase with a right checksum");
  }
  if (form === "wif" && coin in address.NETWORKS) {
    return address.decodeWif(text, address.NETWORKS[coin]);
  }
  if (form !== "secret" || coin !== "XRP") {
    return new Malformed(`${coin} keys have no ${form} form`);
  }
  const secret = ripple.decodeSeed(text);
  return secret instanceof Malformed ? secret : { secret };
}

export function createSecret(random: Random): Uint8Array {
  for (;;) {
    const secret = random.bytes(KEY_BYTES);
    if (secp256k1.utils.isValidSecretKey(secret)) return secret;
  }
}

/** `words` and `exported` are empty for an XRP wallet that has a bare key and no family seed. */
export function describeWallet(
  wallet: Wallet,
): { address: string; publicKey: Uint8Array; words: string; exported: string } {
  const publicKey = publicKeyOf(wallet);
  const words = entropyToMnemonic(wallet.secret, wordlist);
  if (wallet.coin === "ETH") {
    const exported = wallet.secret.toHex().toUpperCase();
    return { address: ethereum.ethereumAddress(publicKey), publicKey, words, exported };
  }
  if (wallet.coin === "XRP") {
    const account = { address: ripple.rippleAddress(publicKey), publicKey };
    if (!isSeed(wallet)) return { ...account, words: "", exported: "" };
    return { ...account, words, exported: ripple.encodeSeed(wallet.secret) };
  }
  const network = networkOf(wallet);
  const script = (wallet.segwit ? address.nestedWitnessScript : address.keyHashScript)(publicKey);
  const exported = address.encodeWif(wallet.secret, network);
  return { address: address.addressOf(script, network)!, publicKey, words, exported };
}

/** `input` counts from 1, as in the protocol. Only a SegWit wallet needs its `amount`. */
export function prepareSigning(
  wallet: Wallet,
  transaction: Uint8Array,
  input: number,
  amount: bigint,
): Signing | Malformed {
  if (wallet.coin in address.NETWORKS) return prepareBitcoin(wallet, transaction, input, amount);
  if (input !== 1) return new Malformed(`${wallet.coin} transactions have one input`);
  return wallet.coin === "ETH" ? prepareEthereum(transaction) : prepareRipple(transaction);
}

function prepareBitcoin(
  wallet: Wallet,
  preimage: Uint8Array,
  input: number,
  amount: bigint,
): Signing | Malformed {
  const transaction = bitcoin.parseTransaction(preimage.subarray(0, -HASH_TYPE_BYTES));
  if (transaction instanceof Malformed) return transaction;
  const index = input - 1;
  const script = transaction.inputs[index]?.script;
  if (
    !script?.length || !equalBytes(preimage, bitcoin.legacyPreimage(transaction, index, script))
  ) {
    return new Malformed(`input ${input} alone must hold a script, and Tx must end in 01000000`);
  }
  if (wallet.segwit && (amount <= 0n || amount >= AMOUNT_LIMIT)) {
    return new Malformed("a SegWit input needs the Amount that it spends");
  }
  const spent = { amount, script: address.keyHashScript(publicKeyOf(wallet)) };
  const signed = wallet.segwit ? bitcoin.witnessPreimage(transaction, index, spent) : preimage;
  const withoutScripts = bitcoin.legacyPreimage(transaction, index, new Uint8Array());
  return {
    screen: transaction.outputs.flatMap((output) => [
      `Send ${formatAmount(output.amount, Decimals.bitcoin)} ${wallet.coin}`,
      address.addressOf(output.script, networkOf(wallet)) ?? `Script ${output.script.toHex()}`,
    ]),
    digest: bitcoin.doubleSha256(signed),
    outputs: bitcoin.doubleSha256(withoutScripts).toHex(),
  };
}

function prepareEthereum(bytes: Uint8Array): Signing | Malformed {
  const transaction = ethereum.parseEthereumTransaction(bytes);
  if (transaction instanceof Malformed) return transaction;
  const { chain, data, destination, value } = transaction;
  const digest = ethereum.ethereumDigest(transaction, CHAIN_OF_V.get(chain) ?? chain);
  const screen = [`Send ${formatAmount(value, Decimals.ether)} ETH`, destination ?? "New contract"];
  if (data.some((byte) => byte !== 0)) screen.push(`With ${data.length} bytes of data`);
  return { screen, digest, outputs: digest.toHex() };
}

function prepareRipple(bytes: Uint8Array): Signing | Malformed {
  const payment = ripple.parsePayment(bytes);
  if (payment instanceof Malformed) return payment;
  const digest = ripple.sha512Half(bytes);
  const screen = [`Send ${formatAmount(payment.drops, Decimals.xrp)} XRP`, payment.destination];
  return { screen, digest, outputs: digest.toHex() };
}

/** ETH: r, s and the recovery bit. XRP: DER. Others: a length, then the input's whole script. */
export function sign(wallet: Wallet, digest: Uint8Array): Uint8Array {
  const key = privateKeyOf(wallet);
  if (wallet.coin === "ETH") {
    const [recovery, ...rest] = secp256k1.sign(digest, key, {
      prehash: false,
      format: "recovered",
    });
    return Uint8Array.of(...rest, recovery);
  }
  const der = secp256k1.sign(digest, key, { prehash: false, format: "der" });
  if (wallet.coin === "XRP") return der;
  const push = (...bytes: number[]): number[] => [bytes.length, ...bytes];
  const script = [...push(...der, bitcoin.SIGHASH_ALL), ...push(...publicKeyOf(wallet))];
  return Uint8Array.from(push(...script));
}

function isSeed({ coin, secret }: Pick<Wallet, "coin" | "secret">): boolean {
  return coin === "XRP" && secret.length === ripple.SEED_BYTES;
}

function privateKeyOf(wallet: Wallet): Uint8Array {
  return isSeed(wallet) ? ripple.keyFromSeed(wallet.secret) : wallet.secret;
}

function publicKeyOf(wallet: Wallet): Uint8Array {
  return secp256k1.getPublicKey(privateKeyOf(wallet));
}

function networkOf(wallet: Wallet): address.Network {
  return address.NETWORKS[wallet.coin][wallet.testnet ? "test" : "main"];
}

function formatAmount(units: bigint, decimals: number): string {
  return formatDecimal(units, decimals).replace(/\.?0*$/, "");
}
