import {
  encodeLine,
  HELLO,
  MAX_MESSAGE_BYTES,
  type Message,
  parseMessage,
} from "../../../devices/kerma/messages.ts";
import { idOf, type KermaObject, OBJECT } from "../../../devices/kerma/objects.ts";
import type { ErrorName } from "../../../devices/kerma/rejection.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Port, Session } from "../driver.ts";

/** Longer than a node looks for a missing object. */
const PATIENCE_MILLISECONDS = 10 * SECOND;

type MessageOf<Type> = Extract<Message, { type: Type }>;

/** A port that cannot connect again has had its hello for good. */
const greeted = new WeakMap<Port, KermaClient>();

/** The node answered with an `error` message. */
export class Refused extends Failure {
  constructor(readonly error: ErrorName, reason: string) {
    super(`the node answered ${error}: ${JSON.stringify(reason)}`);
  }
}

/** A peer that asks and tells, and passes over whatever the node asks of it. */
export class KermaClient {
  agent = "";
  private unread = "";

  private constructor(private readonly session: Session) {}

  static async connect(session: Session): Promise<KermaClient> {
    const { port } = session;
    if (greeted.has(port)) return greeted.get(port)!;
    port.disconnect?.();
    const client = new KermaClient(session);
    client.agent = (await client.ask(HELLO, "hello")).agent;
    if (!port.disconnect) greeted.set(port, client);
    return client;
  }

  async tip(): Promise<string> {
    return (await this.ask({ type: "getchaintip" }, "chaintip")).blockid;
  }

  async mempool(): Promise<readonly string[]> {
    return (await this.ask({ type: "getmempool" }, "mempool")).txids;
  }

  async peers(): Promise<readonly string[]> {
    return (await this.ask({ type: "getpeers" }, "peers")).peers;
  }

  async get<Kind extends KermaObject>(objectid: string): Promise<Kind> {
    await this.send({ type: "getobject", objectid });
    const { object } = await this.expect("object", ({ object }) => idOf(object) === objectid);
    const fault = OBJECT(object, "object");
    if (fault !== undefined) throw new Failure(`the node sent a malformed object: ${fault}`);
    return object as Kind;
  }

  /** Gives the object's id once the node holds it as valid. */
  async submit(object: unknown): Promise<string> {
    const id = idOf(object);
    await this.send({ type: "object", object });
    try {
      await this.get(id);
    } catch (error) {
      if (!(error instanceof Refused && error.error === "UNKNOWN_OBJECT")) throw error;
      // It is on hold while the node asks its other peers for something that it depends on.
      await this.expect("ihaveobject", ({ objectid }) => objectid === id);
    }
    return id;
  }

  send(message: Message): Promise<void> {
    return this.session.port.write(encodeLine(message));
  }

  /** Lets time pass, and what the node says meanwhile. */
  async idle(milliseconds: number): Promise<void> {
    const deadline = this.session.now() + milliseconds;
    while (await this.readLine(deadline) !== undefined);
  }

  /** The next message of this type that `fits`. An error message is thrown. */
  async expect<Type extends Message["type"]>(
    type: Type,
    fits: (message: MessageOf<Type>) => boolean = () => true,
  ): Promise<MessageOf<Type>> {
    const deadline = this.session.now() + PATIENCE_MILLISECONDS;
    for (let line; (line = await this.readLine(deadline)) !== undefined;) {
      const message = parseMessage(line);
      if (message instanceof Malformed) {
        throw new Failure(`the node sent a malformed message: ${message.reason}`);
      }
      if (message.type === "error") throw new Refused(message.name, message.msg);
      const candidate = message as MessageOf<Type>;
      if (message.type === type && fits(candidate)) return candidate;
    }
    throw new Failure(`the node sent no ${type} in ${PATIENCE_MILLISECONDS / SECOND} seconds`);
  }

  private async ask<Type extends Message["type"]>(
    request: Message,
    type: Type,
  ): Promise<MessageOf<Type>> {
    await this.send(request);
    return await this.expect(type);
  }

  private async readLine(deadline: number): Promise<string | undefined> {
    while (!this.unread.includes("\n")) {
      if (this.unread.length > MAX_MESSAGE_BYTES) {
        throw new Failure(`the node sent a message of over ${MAX_MESSAGE_BYTES} bytes`);
      }
      const left = deadline - this.session.now();
      const piece = left > 0 ? await this.session.port.read(left) : undefined;
      if (piece === undefined) return undefined;
      this.unread += decodeLatin1(piece);
    }
    const [line] = this.unread.split("\n", 1);
    this.unread = this.unread.slice(line.length + 1);
    return line;
  }
}
