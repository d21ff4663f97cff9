/** The cryptography of one secure messaging session: SP 800-73-4 Part 2, 4.2. */

import { cbc } from "@noble/ciphers/aes.js";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { Status } from "../../firmware/card/status.ts";
import { concatenate, equalBytes, fromBigInt } from "../../firmware/codec/bytes.ts";
import { encodeTlv, parseTlv, type Tlv } from "../../firmware/codec/tlv.ts";
import { encryptAesBlock } from "./algorithms.ts";
import { mac, type SessionKeys } from "./establishment.ts";
import { SECURE_CLASS } from "./protocol.ts";

const BLOCK_BYTES = 16;
const MAC_BYTES = 8;
const PADDING_MARK = 0x80;
const PADDED = 0x01;
const Tag = { cryptogram: 0x87, mac: 0x8e, expectedLength: 0x97, status: 0x99 } as const;
/** The first byte of the counter block that an initial vector is made from. */
const Direction = { command: 0x00, response: 0x80 } as const;

export interface Fault {
  readonly status: number;
  readonly reason: string;
}

export class Envelope {
  private counter = 1;
  private commandChain: Uint8Array = new Uint8Array(BLOCK_BYTES);
  private responseChain: Uint8Array = new Uint8Array(BLOCK_BYTES);

  constructor(private readonly keys: SessionKeys) {}

  /** The command's data in the clear. */
  unwrap(command: CommandApdu): Uint8Array | Fault {
    const objects = parseTlv(command.data());
    if (objects === undefined) return incorrect("the data is not BER-TLV");
    if (!objects.some(({ tag }) => tag === Tag.mac)) {
      return { status: Status.secureMessagingObjectMissing, reason: "there is no MAC, tag 8E" };
    }
    const take = (tag: number): Tlv | undefined =>
      objects[0]?.tag === tag ? objects.shift() : undefined;
    const [cryptogram, expected, given] = [Tag.cryptogram, Tag.expectedLength, Tag.mac].map(take);
    if (given === undefined || objects.length > 0) return incorrect("the order is 87, 97, 8E");

    const header = pad(Uint8Array.of(SECURE_CLASS, command.ins, command.p1, command.p2));
    const covered = [cryptogram, expected].flatMap((object) => object ? [object.encoded] : []);
    this.commandChain = mac(this.keys.commandMac, this.commandChain, header, ...covered);
    if (!equalBytes(this.commandChain.subarray(0, MAC_BYTES), given.value)) {
      return incorrect("the MAC is wrong");
    }
    if (cryptogram === undefined) return new Uint8Array();
    return this.decrypt(cryptogram.value) ??
      incorrect("87 is not 01 and padded blocks; the counter goes up with every command");
  }

  /** The response to the command that was last unwrapped. */
  wrap(data: Uint8Array, status: number): Uint8Array {
    const objects = [encodeTlv(Tag.status, fromBigInt(status, 2))];
    if (data.length > 0) {
      const blocks = this.cipher(Direction.response).encrypt(pad(data));
      objects.unshift(encodeTlv(Tag.cryptogram, Uint8Array.of(PADDED), blocks));
    }
    this.counter++;
    this.responseChain = mac(this.keys.responseMac, this.responseChain, ...objects);
    return concatenate([...objects, encodeTlv(Tag.mac, this.responseChain.subarray(0, MAC_BYTES))]);
  }

  private decrypt(cryptogram: Uint8Array): Uint8Array | undefined {
    const blocks = cryptogram.slice(1);
    if (cryptogram[0] !== PADDED || blocks.length % BLOCK_BYTES !== 0) return undefined;
    const padded = this.cipher(Direction.command).decrypt(blocks);
    const end = padded.findLastIndex((byte) => byte !== 0);
    const sound = padded[end] === PADDING_MARK && padded.length - end <= BLOCK_BYTES;
    return sound ? padded.subarray(0, end) : undefined;
  }

  private cipher(direction: number): ReturnType<typeof cbc> {
    const { encryption } = this.keys;
    const counter = fromBigInt(this.counter, BLOCK_BYTES);
    counter[0] = direction;
    return cbc(encryption, encryptAesBlock(encryption, counter), { disablePadding: true });
  }
}

function pad(data: Uint8Array): Uint8Array {
  const padded = new Uint8Array(data.length + BLOCK_BYTES - data.length % BLOCK_BYTES);
  padded.set(data);
  padded[data.length] = PADDING_MARK;
  return padded;
}

function incorrect(reason: string): Fault {
  return { status: Status.secureMessagingObjectIncorrect, reason };
}
