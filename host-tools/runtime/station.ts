import type { Board } from "../../bus/board.ts";
import { parseFault } from "../../bus/fault.ts";
import { encodeMessage } from "../../bus/message.ts";
import { Saboteur } from "../../bus/saboteur.ts";
import { AutomaticUser } from "../../bus/user.ts";
import { UsageError } from "../../firmware/errors.ts";
import { chooseName } from "../../firmware/suggest.ts";
import type { Attachment, Handover } from "../gadgets/gadget.ts";
import { attachmentsOf, GADGETS, splitSpecification } from "../gadgets/mod.ts";
import { connectUplink, cutUplink } from "../gadgets/uplink.ts";
import type { HostEnd, Link, LinkOptions } from "../links/link.ts";
import { createRandom } from "./entropy.ts";

export interface StationOptions extends LinkOptions {
  /** The address that attachments listen on, if not loopback. */
  readonly listen?: string;
  readonly seed?: string;
  /** As `--fault` takes them. */
  readonly faults?: readonly string[];
  /** The file to record a trace in. */
  readonly trace?: string;
  /** Who answers the device's prompts. The default is `auto`. */
  readonly confirm?: "auto" | "deny" | "manual";
}

/** A board together with what joins it to the host. They share a thread, so no frame crosses one. */
export class Station {
  readonly end: HostEnd;
  readonly attachments: Attachment[] = [];
  /** Work that the operating system is doing for the device, and whose result it will get. */
  readonly pending = new Set<Promise<unknown>>();
  private readonly held = new DisposableStack();
  private madeSaboteur: Saboteur | undefined;

  constructor(readonly board: Board, readonly link: Link, readonly options: StationOptions) {
    this.end = link.openEnd(board, options);
    if (board.device.answerPrompt && options.confirm !== "manual") {
      new AutomaticUser(board, options.confirm !== "deny");
    }
    board.device.connectors.forEach((connector, index) => {
      if (connector.link === "uplink") (options.offline ? cutUplink : connectUplink)(this, index);
    });
  }

  /** There is none until it is asked for, since it costs each frame an allocation. */
  get saboteur(): Saboteur {
    return this.madeSaboteur ??= new Saboteur(
      this.board,
      createRandom("faults", this.options.seed),
    );
  }

  /** The first power-on. A device that cannot boot is an error here, rather than an event. */
  async switchOn(): Promise<void> {
    const { board, options: { trace, faults = [] } } = this;
    const parsed = faults.map((text) => parseFault(text, board.device));
    if (trace !== undefined) {
      this.held.use((await import("../debugger/trace-writer.ts")).recordTrace(board, trace));
    }
    let fault: unknown;
    const fail = (error: unknown): void => void (fault = error);
    const stopObserving = this.board.observers.add({ crashed: fail, storageFailed: fail });
    this.board.powerOn();
    stopObserving();
    if (!this.board.powered) throw fault;
    // The automatic user gets to unlock it before any host can ask.
    this.board.clock.advance(0);
    for (const fault of parsed) this.saboteur.add(fault);
  }

  /** `specification` is what `--attach` takes. */
  async attach(specification: string, previous?: Handover): Promise<Attachment> {
    const { device } = this.board;
    const { kind, argument } = splitSpecification(specification);
    const suitable = attachmentsOf(device, this.link);
    if (Object.hasOwn(GADGETS, kind) && !suitable.includes(kind)) {
      throw new UsageError(`${device.name} cannot attach by ${kind}; use ${suitable.join(", ")}`);
    }
    const { attach } = await GADGETS[chooseName("attachment", kind, suitable)].load();
    const attachment = await attach(this, argument, previous);
    this.attachments.push(attachment);
    return attachment;
  }

  track(work: Promise<unknown>): void {
    const tracked = work.finally(() => this.pending.delete(tracked));
    this.pending.add(tracked);
  }

  /** Gives the device a message that arrived from outside just now. */
  sendMessage(connector: number, head: object, body?: Uint8Array): void {
    this.board.clock.catchUp();
    this.board.wire.send(connector, encodeMessage(head, body));
  }

  async close(): Promise<void> {
    this.board.clock.catchUp();
    this.board.powerOff();
    for (const attachment of this.attachments.splice(0).reverse()) await attachment.close();
    await Promise.all(this.pending);
    this.held.dispose();
  }
}
