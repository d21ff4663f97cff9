/** Making, loading and using the card's private keys. Hashing and padding are the host's work. */

import { createHash } from "node:crypto";
import { SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { concatenate, fromBigInt, toBigInt } from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv, findTlv } from "../../../firmware/codec/tlv.ts";
import { ecPublicKey, pointOf, secretOf } from "../../../firmware/crypto/elliptic.ts";
import type { PrivateKey, PublicKey } from "../../../firmware/crypto/pem.ts";
import {
  DIGEST_INFO,
  exponentOf,
  modulusOf,
  PUBLIC_EXPONENT,
  rsaPublicKey,
} from "../../../firmware/crypto/rsa.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { field, type PivClient } from "./client.ts";
import { Instruction, KEY_ALGORITHMS, type KeyAlgorithm, Part, type Slot } from "./names.ts";

const Tag = {
  control: 0xac,
  mechanism: 0x80,
  publicKey: 0x7f49,
  modulus: 0x81,
  exponent: 0x82,
  point: 0x86,
  secret: 0x06,
} as const;
/** Yubico numbers these from tag 01. */
const RSA_PARTS = ["p", "q", "dp", "dq", "qi"] as const;
const KEY_BYTES = { rsa1024: 128, rsa2048: 256, p256: 32, p384: 48 } as const;
const CURVE_NAMES = { p256: "P-256", p384: "P-384" } as const;
const SIGNATURE_BLOCK = Uint8Array.of(0x00, 0x01);
const ENCRYPTION_BLOCK = Uint8Array.of(0x00, 0x02);
const MIN_PADDING_BYTES = 8;

export const HASHES = {
  sha256: DIGEST_INFO.sha256,
  sha384: hex("3041300d060960864801650304020205000430"),
} as const;

/** The card's name for a key's kind and size, if it has one. */
export function algorithmOf(key: PublicKey): KeyAlgorithm | undefined {
  const name = key.kty === "RSA"
    ? `rsa${toBigInt(modulusOf(key)).toString(2).length}`
    : key.crv.replace("P-", "p");
  return name in KEY_ALGORITHMS ? name as KeyAlgorithm : undefined;
}

export function requireAlgorithm(key: PublicKey): KeyAlgorithm {
  const algorithm = algorithmOf(key);
  if (algorithm !== undefined) return algorithm;
  throw new UsageError("the key must be RSA-1024, RSA-2048, P-256 or P-384");
}

/** The private key in one slot. */
export class CardKey {
  constructor(
    private readonly piv: PivClient,
    private readonly slot: Slot,
    readonly algorithm: KeyAlgorithm,
  ) {}

  async generate(): Promise<PublicKey> {
    const mechanism = encodeTlv(Tag.mechanism, Uint8Array.of(KEY_ALGORITHMS[this.algorithm]));
    const answer = await this.piv.require(`generate key ${this.slot.name}`, {
      ins: Instruction.generateKeyPair,
      p2: this.slot.key,
      data: encodeTlv(Tag.control, mechanism),
      expectedLength: SHORT_MAXIMUM,
    });
    const part = (tag: number): Uint8Array =>
      field(findTlv(answer, Tag.publicKey), tag, "new public key");
    if (this.curve) return ecPublicKey(this.curve, part(Tag.point));
    return rsaPublicKey(part(Tag.modulus), part(Tag.exponent));
  }

  async load(key: PrivateKey): Promise<void> {
    await this.piv.require(`import key ${this.slot.name}`, {
      ins: Instruction.importKey,
      p1: KEY_ALGORITHMS[this.algorithm],
      p2: this.slot.key,
      data: encodePrivateKey(key, this.size),
    });
  }

  /** PKCS #1 v1.5, or ECDSA in DER. */
  sign(message: Uint8Array, hash: keyof typeof HASHES): Promise<Uint8Array> {
    const digest = createHash(hash).update(message).digest();
    const input = this.curve
      ? fromBigInt(toBigInt(digest.subarray(0, this.size)), this.size)
      : signatureBlock(concatenate([HASHES[hash], digest]), this.size);
    return this.compute("sign", Part.challenge, input);
  }

  /** Undoes PKCS #1 v1.5 encryption. */
  async decrypt(cryptogram: Uint8Array): Promise<Uint8Array> {
    if (this.curve) throw new UsageError(`key ${this.slot.name} is ${this.algorithm}, not RSA`);
    if (cryptogram.length !== this.size) {
      throw new UsageError(`the cryptogram must have ${this.size} bytes, not ${cryptogram.length}`);
    }
    const block = await this.compute("decrypt", Part.challenge, cryptogram);
    const end = block.indexOf(0, ENCRYPTION_BLOCK.length);
    const framed = ENCRYPTION_BLOCK.every((byte, index) => block[index] === byte);
    if (framed && end >= ENCRYPTION_BLOCK.length + MIN_PADDING_BYTES) return block.slice(end + 1);
    throw new Failure(`the cryptogram was not made for key ${this.slot.name} with PKCS #1 v1.5`);
  }

  agree(peer: PublicKey): Promise<Uint8Array> {
    if (peer.kty === "EC" && peer.crv === this.curve) {
      return this.compute("agree on a secret", Part.point, pointOf(peer));
    }
    throw new UsageError(
      `ECDH needs two keys on one curve, and key ${this.slot.name} is ${this.algorithm}`,
    );
  }

  private get size(): number {
    return KEY_BYTES[this.algorithm];
  }

  private get curve(): "P-256" | "P-384" | undefined {
    const { algorithm } = this;
    return algorithm === "p256" || algorithm === "p384" ? CURVE_NAMES[algorithm] : undefined;
  }

  private async compute(action: string, part: number, input: Uint8Array): Promise<Uint8Array> {
    const answer = await this.piv.authenticate(
      `${action} with key ${this.slot.name}`,
      KEY_ALGORITHMS[this.algorithm],
      this.slot.key,
      encodeTlv(Part.response),
      encodeTlv(part, input),
    );
    return field(answer, Part.response, "result");
  }
}

function signatureBlock(content: Uint8Array, size: number): Uint8Array {
  const padding = new Uint8Array(size - SIGNATURE_BLOCK.length - 1 - content.length).fill(0xff);
  return concatenate([SIGNATURE_BLOCK, padding, Uint8Array.of(0), content]);
}

function encodePrivateKey(key: PrivateKey, size: number): Uint8Array {
  if (key.kty === "EC") return encodeTlv(Tag.secret, secretOf(key));
  if (toBigInt(exponentOf(key)) !== PUBLIC_EXPONENT) {
    throw new UsageError(`the key's public exponent must be ${PUBLIC_EXPONENT}`);
  }
  return concatenate(RSA_PARTS.map((name, index) => {
    const part = Uint8Array.fromBase64(key[name], { alphabet: "base64url" });
    return encodeTlv(index + 1, fromBigInt(toBigInt(part), Math.max(part.length, size / 2)));
  }));
}
