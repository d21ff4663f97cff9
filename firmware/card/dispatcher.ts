import { FixedBuffer } from "../buffers.ts";
import type { Probe } from "../hardware.ts";
import { defineChart, Machine, type StateOf } from "../machine.ts";
import {
  CHAINING,
  CommandApdu,
  EXTENDED_MAXIMUM,
  GET_RESPONSE,
  HEADER_BYTES,
  MAX_DATA,
  SELECT,
  SELECT_BY_NAME,
  SHORT_MAXIMUM,
} from "./apdu.ts";
import type { Applet } from "./applet.ts";
import { Status } from "./status.ts";

export const DISPATCHER_CHART = defineChart("apdu", {
  ready: ["collecting", "responding"],
  collecting: ["ready"],
  responding: ["ready"],
});

/** A name may be cut short, but not below its issuer's five bytes. */
const MIN_NAME_BYTES = 5;

/** Routes commands to a card's applets. It owns selection, command chaining and GET RESPONSE. */
export class Dispatcher extends Machine<StateOf<typeof DISPATCHER_CHART>> {
  /** The latest command with its chain joined, and all the data of its response. Tools may look. */
  readonly command = new CommandApdu();
  readonly response = new FixedBuffer(EXTENDED_MAXIMUM);
  private readonly chain = new FixedBuffer(MAX_DATA);
  /** CLA without its chaining bit, and the INS, P1 and P2 that each command of a chain repeats. */
  private chainClass = 0;
  private chainHeader = 0;
  private responseSent = 0;
  private finalStatus: number = Status.ok;

  constructor(
    probe: Probe,
    private readonly applets: readonly Applet[],
    private selected: Applet | undefined,
  ) {
    super(DISPATCHER_CHART, probe);
  }

  isSlow({ bytes, length }: FixedBuffer): boolean {
    return length >= HEADER_BYTES && this.selected?.isSlow?.(bytes[1]) === true;
  }

  delayBefore({ bytes, length }: FixedBuffer): number {
    return length >= HEADER_BYTES ? this.selected?.delayBefore?.(bytes[1]) ?? 0 : 0;
  }

  /** Runs the command in `apdu`, and leaves its data and status in `reply`. */
  answer(apdu: FixedBuffer, reply: FixedBuffer): void {
    reply.clear();
    const status = this.handle(apdu, reply);
    reply.pushUint16(status);
    this.probe.status(status);
  }

  private handle(apdu: FixedBuffer, reply: FixedBuffer): number {
    const { command } = this;
    if (apdu.length < HEADER_BYTES || !command.parse(apdu.bytes, apdu.length)) {
      return this.refuseLength(apdu.length);
    }
    if (command.ins === GET_RESPONSE) return this.getResponse(reply);
    if (this.state === "responding") this.enter("ready");
    if (this.state === "collecting" && !this.continuesChain()) {
      this.probe.note("a new command broke off a chain, which is dropped");
      this.enter("ready");
    }
    const joins = this.selected !== undefined && !this.selected.handlesChaining;
    const chained = joins && (command.cla & CHAINING) !== 0;
    if (chained || this.state === "collecting") {
      const status = this.collect(chained);
      if (chained || status !== Status.ok) return status;
    }
    this.response.clear();
    this.responseSent = 0;
    this.finalStatus = this.run();
    return this.sendPart(reply);
  }

  private refuseLength(length: number): number {
    this.ensure("ready");
    this.probe.note(`an APDU of ${length} bytes fits none of the seven cases; check Lc and Le`);
    if (length < HEADER_BYTES) return Status.wrongLength;
    return this.selected?.refuseLength?.(this.command) ?? Status.wrongLength;
  }

  private continuesChain(): boolean {
    const { cla, ins, parameters } = this.command;
    return (cla & ~CHAINING) === this.chainClass && (ins << 16 | parameters) === this.chainHeader;
  }

  /** After the last command of a chain, `command` has the whole chain's data. */
  private collect(more: boolean): number {
    const { command, chain } = this;
    if (this.state === "ready") {
      this.enter("collecting");
      chain.clear();
      this.chainClass = command.cla & ~CHAINING;
      this.chainHeader = command.ins << 16 | command.parameters;
    }
    const fits = command.dataLength <= chain.room;
    if (!fits || !more) this.enter("ready");
    if (!fits) return Status.wrongLength;
    chain.append(command.bytes, command.dataOffset, command.dataLength);
    command.bytes = chain.bytes;
    command.dataOffset = 0;
    command.dataLength = chain.length;
    return Status.ok;
  }

  private run(): number {
    const { command, selected } = this;
    if (command.ins === SELECT && command.p1 === SELECT_BY_NAME && command.cla === 0) {
      return this.select();
    }
    if (selected === undefined) {
      if (command.ins === SELECT) return Status.notFound;
      this.probe.note("no applet is selected; a reset deselects it, so send SELECT first");
      return Status.instructionNotSupported;
    }
    this.probe.command(selected.instructions[command.ins] ?? "unknown instruction");
    return selected.process(command, this.response);
  }

  /** A name that no applet has leaves the present one selected, with its rights. */
  private select(): number {
    this.probe.command("SELECT");
    let index = 0;
    while (index < this.applets.length && !this.names(this.applets[index].aid)) index++;
    if (index === this.applets.length) return Status.notFound;
    const applet = this.applets[index];
    if (applet !== this.selected) this.selected?.deselect?.();
    const status = applet.select(this.command, this.response);
    if (status !== Status.ok) applet.deselect?.();
    this.selected = status === Status.ok ? applet : undefined;
    return status;
  }

  private names(aid: Uint8Array): boolean {
    const { bytes, dataOffset, dataLength } = this.command;
    if (dataLength < MIN_NAME_BYTES || dataLength > aid.length) return false;
    for (let index = 0; index < dataLength; index++) {
      if (bytes[dataOffset + index] !== aid[index]) return false;
    }
    return true;
  }

  private getResponse(reply: FixedBuffer): number {
    this.probe.command("GET RESPONSE");
    if (this.state !== "responding") {
      this.ensure("ready");
      this.probe.note("GET RESPONSE with no response waiting");
      return Status.conditionsNotSatisfied;
    }
    return this.command.parameters === 0 ? this.sendPart(reply) : Status.incorrectParameters;
  }

  /** Hosts written for T=0 leave Le out and still want the data, so no Le counts as an Le of 0. */
  private sendPart(reply: FixedBuffer): number {
    const { expectedLength, expectsAll, extended } = this.command;
    const all = extended || this.selected?.answersInFull ? EXTENDED_MAXIMUM : SHORT_MAXIMUM;
    const wanted = expectsAll ? all : expectedLength || all;
    const count = Math.min(wanted, this.response.length - this.responseSent);
    reply.append(this.response.bytes, this.responseSent, count);
    this.responseSent += count;
    const waiting = this.response.length - this.responseSent;
    this.ensure(waiting > 0 ? "responding" : "ready");
    if (waiting === 0) return this.finalStatus;
    return Status.moreData | (waiting < SHORT_MAXIMUM ? waiting : 0);
  }
}
