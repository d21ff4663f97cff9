/** Secure messaging, once there are session keys (SP 800-73-4 Part 2, 4.2). */

import { cbc, cmac, ecb } from "@noble/ciphers/aes.js";
import { type Command, SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { describeStatus } from "../../../firmware/card/status.ts";
import { concatenate, equalBytes, fromBigInt, viewOf } from "../../../firmware/codec/bytes.ts";
import { encodeTlv, findTlv, parseTlv } from "../../../firmware/codec/tlv.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { CardResponse } from "../card.ts";

const SECURE_CLASS = 0x0c;
const BLOCK_BYTES = 16;
const MAC_BYTES = 8;
export const SecureTag = {
  cryptogram: 0x87,
  expectedLength: 0x97,
  status: 0x99,
  mac: 0x8e,
} as const;
const PADDING_INDICATOR = Uint8Array.of(0x01);
const PADDING_MARK = 0x80;
/** The first byte of the counter block, which keeps the two directions' IVs apart. */
const Direction = { command: 0x00, response: 0x80 } as const;
const UNPADDED = { disablePadding: true } as const;

export type SessionKeys = Readonly<Record<"command" | "encryption" | "response", Uint8Array>>;

export class SecureChannel {
  private counter = 0;
  private commandChain: Uint8Array = new Uint8Array(BLOCK_BYTES);
  private responseChain: Uint8Array = new Uint8Array(BLOCK_BYTES);

  constructor(private readonly keys: SessionKeys) {}

  /** Protects a whole command. Chaining, if it needs any, comes afterwards. */
  wrap({ ins, p1 = 0, p2 = 0, data, expectedLength }: Command): Command {
    this.counter++;
    const objects: Uint8Array[] = [];
    if (data?.length) {
      const cryptogram = this.cipher(Direction.command).encrypt(pad(data));
      objects.push(encodeTlv(SecureTag.cryptogram, PADDING_INDICATOR, cryptogram));
    }
    if (expectedLength) {
      objects.push(encodeTlv(SecureTag.expectedLength, Uint8Array.of(expectedLength)));
    }
    const header = pad(Uint8Array.of(SECURE_CLASS, ins, p1, p2));
    const covered = concatenate([this.commandChain, header, ...objects]);
    this.commandChain = cmac(covered, this.keys.command);
    const body = concatenate([...objects, macObject(this.commandChain)]);
    return { cla: SECURE_CLASS, ins, p1, p2, data: body, expectedLength: SHORT_MAXIMUM };
  }

  unwrap({ data, status }: CardResponse): CardResponse {
    if (data.length === 0) {
      throw new Failure(`the card answered outside secure messaging: ${describeStatus(status)}`);
    }
    const objects = (parseTlv(data) ?? []).map(({ encoded }) => encoded);
    const mac = objects.pop();
    this.responseChain = cmac(concatenate([this.responseChain, ...objects]), this.keys.response);
    if (mac === undefined || !equalBytes(macObject(this.responseChain), mac)) {
      throw new Failure("the card's response has a wrong MAC");
    }
    const inner = findTlv(data, SecureTag.status);
    if (inner?.length !== 2) throw new Failure("the card's protected response has no status");
    const cryptogram = findTlv(data, SecureTag.cryptogram);
    const plain = cryptogram ? this.decrypt(cryptogram) : new Uint8Array();
    return { data: plain, status: viewOf(inner).getUint16(0) };
  }

  private decrypt(object: Uint8Array): Uint8Array {
    const cryptogram = object.slice(PADDING_INDICATOR.length);
    if (object[0] === PADDING_INDICATOR[0] && cryptogram.length % BLOCK_BYTES === 0) {
      const plain = this.cipher(Direction.response).decrypt(cryptogram);
      const end = plain.findLastIndex((byte) => byte !== 0);
      if (plain[end] === PADDING_MARK) return plain.slice(0, end);
    }
    throw new Failure("the card's encrypted response is wrongly padded");
  }

  private cipher(direction: number): ReturnType<typeof cbc> {
    const block = fromBigInt(this.counter, BLOCK_BYTES);
    block[0] = direction;
    return cbc(this.keys.encryption, ecb(this.keys.encryption, UNPADDED).encrypt(block), UNPADDED);
  }
}

function macObject(chain: Uint8Array): Uint8Array {
  return encodeTlv(SecureTag.mac, chain.subarray(0, MAC_BYTES));
}

function pad(bytes: Uint8Array): Uint8Array {
  const padding = new Uint8Array(BLOCK_BYTES - bytes.length % BLOCK_BYTES);
  padding[0] = PADDING_MARK;
  return concatenate([bytes, padding]);
}
