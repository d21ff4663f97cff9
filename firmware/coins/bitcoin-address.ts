/** Scripts, addresses and exported keys of Bitcoin and the coins derived from it. */
import { ripemd160 } from "@noble/hashes/legacy.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bech32, bech32m, createBase58check } from "@scure/base";
import { Malformed } from "../codec/malformed.ts";

/** Version bytes, and the prefix of SegWit addresses where the coin has them. */
export interface Network {
  readonly keyHash: number;
  readonly scriptHash: number;
  readonly wif: number;
  readonly prefix?: string;
}

export type Networks = Readonly<Record<"main" | "test", Network>>;

const DASH: Networks = {
  main: { keyHash: 0x4c, scriptHash: 0x10, wif: 0xcc },
  test: { keyHash: 0x8c, scriptHash: 0x13, wif: 0xef },
};

export const NETWORKS: Readonly<Record<string, Networks>> = {
  BTC: {
    main: { keyHash: 0x00, scriptHash: 0x05, wif: 0x80, prefix: "bc" },
    test: { keyHash: 0x6f, scriptHash: 0xc4, wif: 0xef, prefix: "tb" },
  },
  LTC: {
    main: { keyHash: 0x30, scriptHash: 0x32, wif: 0xb0, prefix: "ltc" },
    test: { keyHash: 0x6f, scriptHash: 0x3a, wif: 0xef, prefix: "tltc" },
  },
  DOGE: {
    main: { keyHash: 0x1e, scriptHash: 0x16, wif: 0x9e },
    test: { keyHash: 0x71, scriptHash: 0xc4, wif: 0xf1 },
  },
  DASH,
  XSN: DASH,
};

const KEY_BYTES = 32;
const COMPRESSED = 1;
const base58check = createBase58check(sha256);

export function hash160(bytes: Uint8Array): Uint8Array {
  return ripemd160(sha256(bytes));
}

export function keyHashScript(publicKey: Uint8Array): Uint8Array {
  return Uint8Array.fromHex(`76a914${hash160(publicKey).toHex()}88ac`);
}

/** Pays to a witness key hash inside a script hash, which wallets older than SegWit can do. */
export function nestedWitnessScript(publicKey: Uint8Array): Uint8Array {
  const program = Uint8Array.fromHex(`0014${hash160(publicKey).toHex()}`);
  return Uint8Array.fromHex(`a914${hash160(program).toHex()}87`);
}

/** The address that an output script pays, if it has one. */
export function addressOf(script: Uint8Array, network: Network): string | undefined {
  const hex = script.toHex();
  if (/^76a914.{40}88ac$/.test(hex)) {
    return base58check.encode(Uint8Array.of(network.keyHash, ...script.subarray(3, -2)));
  }
  if (/^a914.{40}87$/.test(hex)) {
    return base58check.encode(Uint8Array.of(network.scriptHash, ...script.subarray(2, -1)));
  }
  if (!network.prefix || !/^(0014.{40}|(00|51)20.{64})$/.test(hex)) return undefined;
  const words = bech32.toWords(script.subarray(2));
  if (script[0] === 0) return bech32.encode(network.prefix, [0, ...words]);
  return bech32m.encode(network.prefix, [1, ...words]);
}

export function encodeWif(key: Uint8Array, network: Network): string {
  return base58check.encode(Uint8Array.of(network.wif, ...key, COMPRESSED));
}

export function decodeWif(
  text: string,
  networks: Networks,
): { secret: Uint8Array; testnet: boolean } | Malformed {
  let bytes: Uint8Array;
  try {
    bytes = base58check.decode(text);
  } catch {
    return new Malformed("the WIF has a wrong character or checksum");
  }
  if (bytes.length !== KEY_BYTES + 2 || bytes.at(-1) !== COMPRESSED) {
    return new Malformed("the WIF is not that of a compressed key");
  }
  const testnet = bytes[0] === networks.test.wif;
  if (!testnet && bytes[0] !== networks.main.wif) return new Malformed("the WIF is another coin's");
  return { secret: bytes.slice(1, -1), testnet };
}
