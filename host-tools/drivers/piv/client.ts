/** The card commands of SP 800-73-4 Part 2, in the clear or through a secure channel. */

import { type Command, SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { describeStatus, Status } from "../../../firmware/card/status.ts";
import { concatenate, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv, findTlv } from "../../../firmware/codec/tlv.ts";
import { Failure } from "../../../firmware/errors.ts";
import { CardClient, type CardResponse } from "../card.ts";
import type { Port } from "../driver.ts";
import { Instruction, OBJECTS, Reference } from "./names.ts";
import type { SecureChannel } from "./secure-channel.ts";

const AID = hex("a00000030800001000");
const CURRENT_APPLICATION = { p1: 0x3f, p2: 0xff } as const;
const Tag = { properties: 0x61, tagList: 0x5c, data: 0x53, authentication: 0x7c } as const;
/** These travel under their own tags, where every other object is wrapped in 53. */
const INTERINDUSTRY: readonly number[] = [OBJECTS.discovery, OBJECTS["biometric-group"]];
const CODE_BYTES = 8;
const CODE_PADDING = 0xff;
const TRIES_MASK = 0xf;

export class PivClient {
  /** Once this is set, every command goes through it. */
  channel: SecureChannel | undefined;

  /** `properties` is the content of the application property template. */
  private constructor(private readonly card: CardClient, readonly properties: Uint8Array) {}

  static async select(port: Port): Promise<PivClient> {
    const card = new CardClient(port);
    const answer = await card.select(AID);
    return new PivClient(card, field(answer, Tag.properties, "application property template"));
  }

  async send(command: Command): Promise<CardResponse> {
    if (this.channel === undefined) return await this.card.send(command);
    return this.channel.unwrap(await this.card.send(this.channel.wrap(command)));
  }

  /** `action` completes "the card refused to". */
  async require(action: string, command: Command): Promise<Uint8Array> {
    return accepted(action, await this.send(command));
  }

  /** The content of an object, or undefined if the card has none. */
  async read(tag: number): Promise<Uint8Array | undefined> {
    const response = await this.send({
      ins: Instruction.getData,
      ...CURRENT_APPLICATION,
      data: encodeTlv(Tag.tagList, fromBigInt(tag)),
      expectedLength: SHORT_MAXIMUM,
    });
    if (response.status === Status.notFound) return undefined;
    const answer = accepted(`read object ${tag.toString(16)}`, response);
    return field(answer, INTERINDUSTRY.includes(tag) ? tag : Tag.data, "data object");
  }

  async write(tag: number, content: Uint8Array): Promise<void> {
    const data = INTERINDUSTRY.includes(tag)
      ? encodeTlv(tag, content)
      : concatenate([encodeTlv(Tag.tagList, fromBigInt(tag)), encodeTlv(Tag.data, content)]);
    const command = { ins: Instruction.putData, ...CURRENT_APPLICATION, data };
    await this.require(`write object ${tag.toString(16)}`, command);
  }

  async verify(reference: number, code: string): Promise<void> {
    const action = `accept the ${reference === Reference.pairingCode ? "pairing code" : "PIN"}`;
    await this.require(action, { ins: Instruction.verify, p2: reference, data: padded(code) });
  }

  /** Costs no try. A card does not tell the count of a PIN that is verified. */
  async triesLeft(reference: number): Promise<number | "verified" | undefined> {
    const { status } = await this.send({ ins: Instruction.verify, p2: reference });
    if (status === Status.ok) return "verified";
    if (status === Status.authenticationBlocked) return 0;
    return (status & ~TRIES_MASK) === Status.triesLeft ? status & TRIES_MASK : undefined;
  }

  async change(reference: number, current: string, next: string): Promise<void> {
    const action = `change the ${reference === Reference.puk ? "PUK" : "PIN"}`;
    const data = padded(current, next);
    await this.require(action, { ins: Instruction.changeReferenceData, p2: reference, data });
  }

  async unblock(puk: string, pin: string): Promise<void> {
    const command = { ins: Instruction.resetRetryCounter, p2: Reference.application };
    await this.require("unblock the PIN", { ...command, data: padded(puk, pin) });
  }

  /** One GENERAL AUTHENTICATE. Gives the content of the template that comes back, if one does. */
  async authenticate(
    action: string,
    algorithm: number,
    key: number,
    ...parts: Uint8Array[]
  ): Promise<Uint8Array | undefined> {
    const answer = await this.require(action, {
      ins: Instruction.generalAuthenticate,
      p1: algorithm,
      p2: key,
      data: encodeTlv(Tag.authentication, ...parts),
      expectedLength: SHORT_MAXIMUM,
    });
    return findTlv(answer, Tag.authentication);
  }
}

/** A field that the card has to give. */
export function field(bytes: Uint8Array | undefined, tag: number, name: string): Uint8Array {
  const value = findTlv(bytes, tag);
  if (value === undefined) throw new Failure(`the card's ${name} is missing or malformed`);
  return value;
}

function accepted(action: string, { data, status }: CardResponse): Uint8Array {
  if (status === Status.ok) return data;
  throw new Failure(`the card refused to ${action}: ${describeStatus(status)}`);
}

function padded(...codes: string[]): Uint8Array {
  const bytes = new Uint8Array(CODE_BYTES * codes.length).fill(CODE_PADDING);
  codes.forEach((code, index) => bytes.set(new TextEncoder().encode(code), CODE_BYTES * index));
  return bytes;
}
