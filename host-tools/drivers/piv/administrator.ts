/** Authenticating with the card application administration key, 9B. */

import { createCipheriv, createDecipheriv } from "node:crypto";
import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import { encodeTlv } from "../../../firmware/codec/tlv.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import type { Random } from "../../../firmware/random.ts";
import { field, type PivClient } from "./client.ts";
import { Instruction, Part } from "./names.ts";

const ADMINISTRATION_KEY = 0x9b;
const ACTION = "accept the management key";
const WITHOUT_TOUCH = { p1: 0xff, p2: 0xff } as const;

/** Deno has 3DES in CBC only. For one block and an IV of zeros, that is the standard's ECB. */
export const CIPHERS = {
  "3des": { id: 0x03, name: "des-ede3-cbc", keyBytes: 24, blockBytes: 8 },
  "aes128": { id: 0x08, name: "aes-128-ecb", keyBytes: 16, blockBytes: 16 },
  "aes192": { id: 0x0a, name: "aes-192-ecb", keyBytes: 24, blockBytes: 16 },
  "aes256": { id: 0x0c, name: "aes-256-ecb", keyBytes: 32, blockBytes: 16 },
} as const;

export class ManagementKey {
  private readonly cipher: typeof CIPHERS[keyof typeof CIPHERS];

  constructor(algorithm: keyof typeof CIPHERS, private readonly secret: Uint8Array) {
    this.cipher = CIPHERS[algorithm];
    if (secret.length === this.cipher.keyBytes) return;
    throw new UsageError(
      `a management key for ${algorithm} has ${this.cipher.keyBytes} bytes, not ${secret.length}`,
    );
  }

  /** The host proves that it knows the key. */
  async external(piv: PivClient): Promise<void> {
    const challenge = await this.ask(piv, Part.challenge);
    await this.step(piv, encodeTlv(Part.response, this.apply(createCipheriv, challenge)));
  }

  /** The host proves that it knows the key, and then so does the card. */
  async mutual(piv: PivClient, random: Random): Promise<void> {
    const witness = this.apply(createDecipheriv, await this.ask(piv, Part.witness));
    const challenge = random.bytes(this.cipher.blockBytes);
    const answer = await this.step(
      piv,
      encodeTlv(Part.witness, witness),
      encodeTlv(Part.challenge, challenge),
      encodeTlv(Part.response),
    );
    const proof = field(answer, Part.response, "response to the challenge");
    if (!equalBytes(this.apply(createCipheriv, challenge), proof)) {
      throw new Failure("the card does not know the management key");
    }
  }

  /** Makes this the card's key. */
  async install(piv: PivClient): Promise<void> {
    const key = encodeTlv(ADMINISTRATION_KEY, this.secret);
    const data = concatenate([Uint8Array.of(this.cipher.id), key]);
    const command = { ins: Instruction.setManagementKey, ...WITHOUT_TOUCH, data };
    await piv.require("change the management key", command);
  }

  private async ask(piv: PivClient, part: number): Promise<Uint8Array> {
    const block = field(await this.step(piv, encodeTlv(part)), part, "challenge");
    if (block.length === this.cipher.blockBytes) return block;
    throw new Failure(`the card's challenge is not one block of ${this.cipher.blockBytes} bytes`);
  }

  private step(piv: PivClient, ...parts: Uint8Array[]): Promise<Uint8Array | undefined> {
    return piv.authenticate(ACTION, this.cipher.id, ADMINISTRATION_KEY, ...parts);
  }

  private apply(
    create: typeof createCipheriv | typeof createDecipheriv,
    block: Uint8Array,
  ): Uint8Array {
    const { name } = this.cipher;
    const engine = create(
      name,
      this.secret,
      new Uint8Array(name.endsWith("cbc") ? block.length : 0),
    );
    engine.setAutoPadding(false);
    return concatenate([engine.update(block), engine.final()]);
  }
}
