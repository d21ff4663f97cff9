/** The terminal's side of each command. */

import type { Address } from "../../../devices/bobc/address.ts";
import { toSatoshis } from "../../../devices/bobc/amount.ts";
import * as blocks from "../../../devices/bobc/blocks.ts";
import type { Source } from "../../../devices/bobc/memory.ts";
import {
  CLASS,
  DECIMALS,
  ErrorCode,
  Instruction,
  MAX_INTEGER,
  PAYMENT_PACKET_BYTES,
  UPLOAD_PACKET_BYTES,
  WRONG_PIN,
  WRONG_PUK,
} from "../../../devices/bobc/protocol.ts";
import type { Terms } from "../../../devices/bobc/terms.ts";
import { SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { CardClient } from "../card.ts";
import type { Port } from "../driver.ts";
import { ADDRESS } from "./formats.ts";
import type { Inclusion } from "./test-block.ts";

type Name = keyof typeof Instruction;

/** As many as the largest standard transaction takes, so that no card holds its host for good. */
const MAX_PAYMENT_PACKETS = Math.ceil(100_000 / PAYMENT_PACKET_BYTES);
const MAX_SOURCE_INDEX = 0xff;

export class BobcClient {
  private readonly card: CardClient;

  constructor(port: Port) {
    this.card = new CardClient(port);
  }

  async integer(name: Name): Promise<number> {
    return (await this.exchange(name, blocks.INTEGER)).value;
  }

  /** A card's text is ASCII, and nothing else of it may reach a terminal. */
  async text(name: "Addresses" | "Debug"): Promise<string> {
    return decodeLatin1(await this.send(name)).replace(/[^ -~]/g, "?");
  }

  async address(): Promise<Address> {
    const [first] = (await this.text("Addresses")).split(":");
    const address = ADDRESS.parse(first);
    if (address === undefined) throw new Failure("the card gives no Bitcoin address");
    return address;
  }

  async maxAmount(): Promise<number> {
    return toSatoshis(await this.exchange("MaxAmount", blocks.AMOUNT));
  }

  async sources(): Promise<Source[]> {
    const sources: Source[] = [];
    for (let index = 0; index <= MAX_SOURCE_INDEX; index++) {
      const block = await this.exchange("GetSources", blocks.GET_SOURCES, { index });
      const { hash, output, value, verified } = block;
      if (/^0+$/.test(hash)) return sources;
      sources.push({ hash, output, value: Number(value), verified: verified === 1 });
      if (block.index === 0) return sources;
    }
    throw new Failure("the card's list of sources does not end");
  }

  async dumpSources(): Promise<void> {
    await this.send("DumpTXSources");
  }

  async giveTransaction(transaction: Uint8Array): Promise<void> {
    for (let offset = 0; offset < transaction.length; offset += UPLOAD_PACKET_BYTES) {
      const rest = transaction.subarray(offset);
      const packet = new Uint8Array(UPLOAD_PACKET_BYTES);
      packet.set(rest.subarray(0, packet.length));
      const lastLength = rest.length > packet.length ? 0 : rest.length;
      const fields = { accepted: Number(offset > 0), lastLength, packet };
      const { accepted } = await this.exchange("GiveTX", blocks.GIVE_TRANSACTION, fields);
      if (!accepted) throw await this.refusal("GiveTX");
    }
  }

  async prove(hash: string, { header, branch, position }: Inclusion): Promise<void> {
    const { accepted } = await this.exchange("GiveHeader", blocks.GIVE_HEADER, { hash, header });
    if (!accepted) throw await this.refusal("GiveHeader");
    for (const [level, sibling] of branch.entries()) {
      const onRight = 1 - (position >> level & 1);
      await this.exchange("GiveHash", blocks.GIVE_HASH, { onRight, sibling });
    }
  }

  waitingCharge(): Promise<blocks.BlockOf<typeof blocks.WAITING_CHARGE>> {
    return this.exchange("WaitingCharge", blocks.WAITING_CHARGE);
  }

  async requestPayment(terms: Terms): Promise<void> {
    await this.exchange("RequestPayment", blocks.REQUEST_PAYMENT, { ...terms, decimals: DECIMALS });
  }

  async unlock(): Promise<void> {
    for (let calls = 0; calls <= MAX_INTEGER; calls++) {
      if (await this.integer("DelayUnlockCard") === 0) return;
    }
    throw new Failure("the card never unlocks");
  }

  /** Gives the first packet's block. It is all there is to a reset. */
  async givePin(pin: number): Promise<blocks.BlockOf<typeof blocks.GIVE_PIN>> {
    const block = await this.exchange("GivePINGetTx", blocks.GIVE_PIN, { pin });
    if (block.pin === WRONG_PIN) throw new Failure("wrong PIN; the card is now locked for longer");
    return block;
  }

  async collectPayment(pin: number): Promise<Uint8Array> {
    const packets: Uint8Array[] = [];
    while (packets.length < MAX_PAYMENT_PACKETS) {
      const { lastLength, packet } = await this.givePin(pin);
      packets.push(packet.subarray(0, lastLength || packet.length));
      if (lastLength > 0) return concatenate(packets);
    }
    throw new Failure("the card's payment does not end");
  }

  async resetPin(puk: number, pin: number): Promise<void> {
    const block = await this.exchange("ResetPinCode", blocks.RESET_PIN, { puk, pin });
    if (block.puk === WRONG_PUK) throw new Failure("wrong PUK; the card is now locked for longer");
  }

  private async exchange<Block extends object>(
    name: Name,
    layout: blocks.Layout<Block>,
    fields: Partial<Block> = {},
  ): Promise<Block> {
    const data = await this.send(name, layout.encode({ ...blocks.emptyBlock(layout), ...fields }));
    if (data.length !== layout.size) {
      throw new Failure(`the card answered ${name} with ${data.length} bytes, not ${layout.size}`);
    }
    const block = layout.decode(data);
    const error = "error" in block ? Number(block.error) : ErrorCode.none;
    if (error !== ErrorCode.none) throw await this.refusal(name, error);
    return block;
  }

  private send(name: Name, data: Uint8Array = new Uint8Array()): Promise<Uint8Array> {
    const expectedLength = data.length || SHORT_MAXIMUM;
    return this.card.require(`run ${name}`, {
      cla: CLASS,
      ins: Instruction[name],
      data,
      expectedLength,
    });
  }

  private async refusal(name: Name, error: number = ErrorCode.none): Promise<Failure> {
    const code = error === ErrorCode.none ? "" : ` with error ${error}`;
    return new Failure(`the card refused ${name}${code}: ${await this.text("Debug")}`);
  }
}
