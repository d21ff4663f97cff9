/** A till's side of the XML protocol. */

import { Refusal } from "../../../devices/sdc/protocol.ts";
import {
  formatReceiptData,
  parseStamp,
  type ReceiptData,
  type Stamp,
} from "../../../devices/sdc/receipt.ts";
import {
  answerIn,
  type Data,
  type Envelope,
  formatEnvelope,
  parseEnvelope,
  rowsIn,
  XML_TYPE,
} from "../../../devices/vsdc/envelope.ts";
import type { ReceiveCommand, RecordCommand } from "../../../devices/vsdc/exchanges.ts";
import { ErrorCode, type TillCommand } from "../../../devices/vsdc/protocol.ts";
import type { Row } from "../../../devices/vsdc/rows.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Port } from "../driver.ts";
import { HttpClient } from "../http.ts";

/** A whole table comes in one answer. */
const MAX_ANSWER_CHARACTERS = 64 * 1024 * 1024;

export class XmlTill {
  private readonly client: HttpClient;

  /** A till that is not told its TIN takes the one in the device's first answer. */
  constructor(port: Port, private tin?: string) {
    this.client = new HttpClient(port);
  }

  async owner(): Promise<string> {
    return this.tin ??= (await this.post("", "ID_REQUEST", "")).tin;
  }

  async ask(command: TillCommand | RecordCommand, data: Data = ""): Promise<string> {
    const answer = accepted(command, await this.exchange(command, data));
    if (typeof answer === "string") return answer;
    throw unreadable(`${command} is answered with text, not rows`);
  }

  async receive(command: ReceiveCommand): Promise<readonly Row[]> {
    return understood(rowsIn(accepted(command, await this.exchange(command))));
  }

  /** It is safe to repeat after an outage, with the same data. */
  async sign(data: ReceiptData, clientPhone?: string): Promise<Stamp> {
    // The phone number follows the client's TIN, even an empty one.
    const phone = clientPhone ? `${data.clientTin ? "" : ","},${clientPhone}` : "";
    await this.ask("SEND_RECEIPT", formatReceiptData(data) + phone);
    return understood(parseStamp(await this.ask("RECV_RECEIPT", `${data.number}`)));
  }

  /** The last receipt's total counter, or 0 on a new device. */
  async countReceipts(): Promise<number> {
    const answer = await this.exchange("RECV_RECEIPT");
    if (answer instanceof Refusal && answer.code === ErrorCode.wrongReceiptNumber) return 0;
    return understood(parseStamp(String(accepted("RECV_RECEIPT", answer)))).totalCounter;
  }

  /** A refusal is an answer too. */
  async exchange(command: string, data: Data = ""): Promise<Data | Refusal> {
    return understood(answerIn(await this.post(await this.owner(), command, data)));
  }

  private async post(tin: string, command: string, data: Data): Promise<Envelope> {
    const { body } = await this.client.request("POST", "/", {
      headers: { "content-type": XML_TYPE },
      body: formatEnvelope({ tin, command, data }),
    });
    return understood(parseEnvelope(body, MAX_ANSWER_CHARACTERS));
  }
}

function accepted(command: string, answer: Data | Refusal): Data {
  if (!(answer instanceof Refusal)) return answer;
  throw new Failure(`the VSDC refused ${command} with error ${answer.code}: ${answer.reason}`);
}

function understood<Value>(value: Value | Malformed): Value {
  if (value instanceof Malformed) throw unreadable(value.reason);
  return value;
}

function unreadable(reason: string): Failure {
  return new Failure(`cannot read the VSDC's answer: ${reason}`);
}
