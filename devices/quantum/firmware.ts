import { type HidApplication, HidTransport } from "../../bus/usb/hid/transport.ts";
import type { FixedBuffer } from "../../firmware/buffers.ts";
import { SECOND } from "../../firmware/codec/calendar.ts";
import { hex } from "../../firmware/codec/hex.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { quote } from "../../firmware/suggest.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { type Command, type Prompt, Question } from "./command.ts";
import { checkAccess, findCommand } from "./commands/mod.ts";
import { invalid, Refusal } from "./errors.ts";
import { encodeMessage, MAX_UINT32, type Message, parseMessage, toInteger } from "./message.ts";
import { Session } from "./session.ts";

export const COMMAND_CHART = defineChart("command", {
  idle: ["running"],
  running: ["idle", "confirming", "typing", "seeding"],
  /** Waiting for OK. */
  confirming: ["running", "idle"],
  /** Waiting for a new PIN or a backup's key. */
  typing: ["running", "idle"],
  /** Waiting for any button. */
  seeding: ["running", "idle"],
});

type State = StateOf<typeof COMMAND_CHART>;

const WAITING_STATES: Readonly<Record<Prompt, State>> = {
  confirm: "confirming",
  sign: "confirming",
  entropy: "seeding",
  "new-pin": "typing",
  "backup-key": "typing",
};

/** The end of the handshake that the specification captured. */
const HANDSHAKE_VERSIONS = hex("02 01 00 01 01");

/** Runs one command at a time, and puts its questions to the person at the device. */
export class Quantum extends Machine<State> implements Firmware, HidApplication, TimerOwner {
  readonly session: Session;
  /** The command in hand, or else the last one. */
  request: Message = {};
  private readonly transport: HidTransport;
  private readonly patience: Timer;
  private answers: string[] = [];

  constructor(private readonly hardware: Hardware) {
    super(COMMAND_CHART, hardware.probe);
    this.transport = new HidTransport(hardware, this, HANDSHAKE_VERSIONS);
    this.session = new Session(hardware);
    this.patience = hardware.createTimer("answer", this);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.transport.receive(bytes, offset, length);
  }

  message({ bytes, length }: FixedBuffer): void {
    const request = parseMessage(bytes, length);
    this.enter("running");
    this.request = request ?? {};
    if (request === undefined) {
      return this.finish(invalid("a message", "one JSON object, with no padding in its length"));
    }
    const command = this.admit(request);
    if (command instanceof Refusal) this.finish(command);
    else this.run(command);
  }

  abandoned(): void {
    this.probe.note("a new handshake withdrew the command that was waiting for the user");
    this.becomeIdle();
  }

  press(button: string): void {
    if (this.state === "idle") return this.session.rest();
    if (button === "cancel") return this.finish(new Refusal("denied", "the user pressed cancel"));
    if (this.state === "seeding" || this.state === "confirming" && button === "ok") {
      this.resume(button);
    }
  }

  signal(_name: string, text: string): void {
    if (this.state === "typing") this.resume(text);
    else if (this.session.state === "locked") this.session.enterPin(text);
    else this.probe.note("the device is not asking for a PIN; ignored");
  }

  timerExpired(): void {
    this.finish(new Refusal("notConfirmed", "the user did not answer in time"));
  }

  /** The session may be ahead of what was stored, so it ends. */
  storageFailed(error: StorageError): void {
    const failure = this.findCommand()?.failure;
    if (failure === undefined || error.kind === "damaged") return this.hardware.restart();
    this.session.logOut();
    this.finish(new Refusal(failure, error.message));
  }

  private admit({ Command: name, CmdId: id = 0 }: Message): Command | Refusal {
    if (typeof name !== "string") return invalid("Command", "a command's name");
    if (toInteger(id, 0, MAX_UINT32) === undefined) return invalid("CmdId", "32 bits, unsigned");
    const command = this.findCommand();
    if (command === undefined) {
      return new Refusal("unknownCommand", `there is no command ${quote(name)} in this mode`);
    }
    this.probe.command(name);
    // The specification calls it mandatory, yet its own Add2FA example has none.
    if (!("CmdId" in this.request)) this.probe.note(`${name} has no CmdId; the reply has 0`);
    return checkAccess(command, this.session) ?? command;
  }

  private findCommand(): Command | undefined {
    const { Command: name } = this.request;
    return typeof name === "string" ? findCommand(name, this.session) : undefined;
  }

  private run(command: Command): void {
    const { hardware, session, request, answers } = this;
    const outcome = command.run({ hardware, session, request, answers });
    if (outcome instanceof Question) this.ask(outcome);
    else this.finish(outcome);
  }

  private ask({ prompt, screen, seconds }: Question): void {
    this.enter(WAITING_STATES[prompt]);
    this.session.stayAwake();
    if (this.answers.length === 0) this.patience.start(seconds * SECOND);
    this.hardware.panel.show(screen, prompt);
  }

  private resume(answer: string): void {
    this.enter("running");
    this.answers.push(answer);
    this.run(this.findCommand()!);
  }

  private finish(outcome: Message | Refusal): void {
    const id = toInteger(this.request.CmdId, 0, MAX_UINT32) ?? 0;
    const refused = outcome instanceof Refusal;
    if (refused) this.probe.note(outcome.note);
    this.probe.status(refused ? outcome.code : 0);
    const reply = refused
      ? { Error: outcome.text, CmdId: id, ErrCode: outcome.code }
      : { Command: this.request.Command, CmdId: id, ...outcome };
    this.transport.reply(encodeMessage(reply));
    this.becomeIdle();
  }

  private becomeIdle(): void {
    this.ensure("idle");
    this.patience.stop();
    this.answers = [];
    // Clients poll the status all the time, which must not keep a user logged in.
    if (this.request.Command !== "GetStatus") this.session.rest();
  }
}
