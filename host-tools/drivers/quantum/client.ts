import { type Message, parseMessage } from "../../../devices/quantum/message.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Port } from "../driver.ts";
import { HidChannel } from "../hid-channel.ts";

/** The device is silent while it waits for its user, which is at most 170 seconds. */
export const USER_PATIENCE = 180 * SECOND;
const DEVICE_PATIENCE = 5 * SECOND;
const UNLOCK_SECONDS = 60;
const POLL_MILLISECONDS = 200;
const RESTART_MILLISECONDS = 200;

/** Sends JSON commands on a channel of its own. */
export class QuantumClient {
  private lastId = 0;

  private constructor(private readonly port: Port, private readonly channel: HidChannel) {}

  static async open(port: Port, nonce?: Uint8Array): Promise<QuantumClient> {
    return new QuantumClient(port, await HidChannel.open(port, nonce));
  }

  /** Opens the device, and waits until somebody has typed a PIN on it. */
  static async unlocked(port: Port, nonce?: Uint8Array): Promise<QuantumClient> {
    const client = await QuantumClient.open(port, nonce);
    for (let waited = 0; waited < UNLOCK_SECONDS * SECOND; waited += POLL_MILLISECONDS) {
      const status = await client.send("GetStatus");
      if (status.Mode === "boot") throw new Failure("the device is in boot mode; call exit-boot");
      if (status.PinOk === true) return client;
      await port.read(POLL_MILLISECONDS);
    }
    throw new Failure(`the device is locked, and no PIN was typed in ${UNLOCK_SECONDS} seconds`);
  }

  /** The whole reply, even if it is an error. A request with no `CmdId` is given one. */
  async exchange(request: Message, patience: number): Promise<Message> {
    const bytes = encodeRequest({ CmdId: ++this.lastId, ...request });
    const reply = parseMessage(await this.channel.exchange(bytes, patience));
    if (reply === undefined) throw new Failure("the device's reply is not a JSON object");
    return reply;
  }

  /** The reply's own fields. An error reply is thrown. */
  async send(command: string, fields: Message = {}, patience = DEVICE_PATIENCE): Promise<Message> {
    const { Command: _command, CmdId: id, ...reply } = await this.exchange(
      { Command: command, ...fields },
      patience,
    );
    if ("ErrCode" in reply) {
      throw new Failure(`the device refused ${command}: error ${reply.ErrCode}, ${reply.Error}`);
    }
    if (id !== this.lastId) throw new Failure(`the reply to ${command} has another CmdId`);
    return reply;
  }

  /** Like `send`, for a command that needs the person at the device. */
  ask(command: string, fields: Message = {}): Promise<Message> {
    return this.send(command, fields, USER_PATIENCE);
  }

  /** Sends a command that restarts the device, and lets it do so. The channel is then gone. */
  async restartWith(command: string): Promise<void> {
    await this.send(command);
    try {
      await this.port.read(RESTART_MILLISECONDS);
    } catch (error) {
      // A USB device leaves the bus as it restarts, and takes the port with it.
      if (!(error instanceof Failure)) throw error;
    }
  }

  async list(kind: "Wallets" | "Passwords"): Promise<Message[]> {
    const entries = (await this.send(`Get${kind}`))[kind];
    const isEntry = (entry: unknown): boolean => typeof entry === "object" && entry !== null;
    if (Array.isArray(entries) && entries.every(isEntry)) return entries;
    throw new Failure(`the device's reply has no list of ${kind}`);
  }

  /** Adds a wallet or a password, and gives its entry in the list, which has its index. */
  async add(kind: "Wallet" | "Password", fields: Message): Promise<Message> {
    await this.send(`Add${kind}`, fields);
    const entry = (await this.list(`${kind}s`)).find((entry) => entry.Name === fields.Name);
    if (entry === undefined) throw new Failure(`the device does not list the new ${kind}`);
    return entry;
  }
}

/** A reply's field of bytes in hex. */
export function bytesIn(reply: Message, field: string): Uint8Array {
  const text = reply[field];
  if (typeof text === "string" && /^([0-9a-f]{2})+$/i.test(text)) return Uint8Array.fromHex(text);
  throw new Failure(`the device's reply has no ${field} in hex`);
}

/** A character that has no byte is escaped, so that the device judges it and not a substitute. */
function encodeRequest(request: Message): Uint8Array {
  const escape = (character: string): string => `\\u${formatHexNumber(character.charCodeAt(0), 4)}`;
  return encodeLatin1(JSON.stringify(request).replace(/[\u0100-\uffff]/g, escape));
}
