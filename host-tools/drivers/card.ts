/** The host's side of ISO/IEC 7816-4, for every card's driver. */

import {
  type CardResponse,
  CHAINING,
  type Command,
  encodeCommand,
  GET_RESPONSE,
  MAX_SHORT_DATA,
  SELECT,
  SELECT_BY_NAME,
  SHORT_MAXIMUM,
  STATUS_BYTES,
} from "../../firmware/card/apdu.ts";
import { describeStatus, Status } from "../../firmware/card/status.ts";
import { concatenate, viewOf } from "../../firmware/codec/bytes.ts";
import { Failure } from "../../firmware/errors.ts";
import type { Port } from "./driver.ts";

/** A reader has time-outs of its own. This is for a card that asks for more time without end. */
export const CARD_PATIENCE_MILLISECONDS = 15 * 60_000;
/** A card that never stops saying "more" must not hold its host for good. */
const MAX_RESPONSE_PARTS = 1024;

/** The card still answers, but the link lost track of one command. */
export class LostCommand extends Failure {}

export type { CardResponse };

export class CardClient {
  constructor(readonly port: Port) {}

  /** Exactly one APDU each way. */
  async transmit(apdu: Uint8Array): Promise<CardResponse> {
    await this.port.write(apdu);
    const response = await this.port.read(CARD_PATIENCE_MILLISECONDS);
    if (response === undefined) throw new Failure("the card does not answer");
    const end = response.length - STATUS_BYTES;
    if (end < 0) throw new Failure("the card's response has no status");
    return { data: response.slice(0, end), status: viewOf(response).getUint16(end) };
  }

  /** Sends long data as a chain, unless it is `extended`, and collects all of the response. */
  async send(command: Command): Promise<CardResponse> {
    let { data = new Uint8Array() } = command;
    while (data.length > MAX_SHORT_DATA && !command.extended) {
      const cla = (command.cla ?? 0) | CHAINING;
      const part = { ...command, cla, data: data.subarray(0, MAX_SHORT_DATA), expectedLength: 0 };
      const response = await this.transmit(encodeCommand(part));
      if (response.status !== Status.ok) return response;
      data = data.subarray(MAX_SHORT_DATA);
    }
    return await this.collect(await this.transmit(encodeCommand({ ...command, data })));
  }

  /** The data of a command that has to succeed. `action` completes "the card refused to". */
  async require(action: string, command: Command): Promise<Uint8Array> {
    const { data, status } = await this.send(command);
    if (status === Status.ok) return data;
    throw new Failure(`the card refused to ${action}: ${describeStatus(status)}`);
  }

  select(aid: Uint8Array, p2 = 0): Promise<Uint8Array> {
    const command = { ins: SELECT, p1: SELECT_BY_NAME, p2, expectedLength: SHORT_MAXIMUM };
    return this.require("select the applet", { ...command, data: aid });
  }

  private async collect({ data, status }: CardResponse): Promise<CardResponse> {
    const parts = [data];
    while ((status & 0xff00) === Status.moreData) {
      if (parts.length > MAX_RESPONSE_PARTS) throw new Failure("the card's response does not end");
      const expectedLength = status & 0xff || SHORT_MAXIMUM;
      ({ data, status } = await this.transmit(
        encodeCommand({ ins: GET_RESPONSE, expectedLength }),
      ));
      parts.push(data);
    }
    return { data: concatenate(parts), status };
  }
}
