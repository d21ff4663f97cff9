import { decodeMessage } from "../../bus/message.ts";
import type { ResponseHead } from "../../bus/net/http.ts";
import type { SlotEvent } from "../../bus/sd-slot.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { Commands } from "./commands.ts";
import { MODEM, SERIAL } from "./connectors.ts";
import { isReady } from "./health.ts";
import { LocalAudit } from "./local-audit.ts";
import { Memory } from "./memory.ts";
import { Register } from "./register.ts";
import { RemoteAudit } from "./remote-audit.ts";
import { SerialLink } from "./serial-link.ts";

export const LEDS = ["ready", "local-audit", "remote-audit", "audit-failed"] as const;

type Part = "link" | "register" | "localAudit" | "remoteAudit";

/** A powered SDC. It hands each event to the part that it is for. */
export class Controller implements Firmware, TimerOwner {
  private readonly memory: Memory;
  readonly register: Register;
  readonly localAudit: LocalAudit;
  readonly remoteAudit: RemoteAudit;
  readonly link: SerialLink;
  /** The part that has the current event, and so must answer for it if storage fails. */
  private active: Part = "register";

  constructor(private readonly hardware: Hardware) {
    const { probe } = hardware;
    const timer = (name: string): Timer => hardware.createTimer(name, this);
    const memory = this.memory = new Memory(hardware);
    const register = this.register = new Register(memory, probe, timer("midnight"));
    this.localAudit = new LocalAudit(hardware, memory, register);
    this.remoteAudit = new RemoteAudit(hardware, memory, register, timer("report"));
    const commands = new Commands(memory, register, this.remoteAudit, probe);
    this.link = new SerialLink(hardware, memory, commands, timer("work"));
    if (memory.contents.damage) probe.note(`internal data corrupted: ${memory.contents.damage}`);
    this.showState();
  }

  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (connector === SERIAL) {
      this.begin("link").receive(bytes, offset, length);
    } else if (connector === MODEM) {
      this.begin("remoteAudit").responseArrived(decodeMessage<ResponseHead>(bytes, offset, length));
    } else {
      this.begin("localAudit").slotChanged(decodeMessage<SlotEvent>(bytes, offset, length));
    }
    this.showState();
  }

  /** The only button is `audit`. */
  press(): void {
    this.begin("localAudit").start();
    this.showState();
  }

  /** The only signal is `sms`. */
  signal(_name: string, text: string): void {
    this.begin("remoteAudit").smsArrived(text);
    this.showState();
  }

  timerExpired(timer: Timer): void {
    if (timer === this.link.timer) this.begin("link").timerExpired();
    else if (timer === this.register.timer) this.begin("register").timerExpired();
    else this.begin("remoteAudit").timerExpired();
    this.showState();
  }

  storageFailed(error: StorageError): void {
    this.memory.rollBack();
    // A Z report that could not be written at midnight is made when it is next needed.
    if (this.active !== "register") this[this.active].storageFailed(error);
    // The lost event may have been a change of parameters that took the modem off the air.
    if (this.remoteAudit.state === "offline") this.remoteAudit.reschedule();
    this.showState();
  }

  private begin<Name extends Part>(part: Name): Controller[Name] {
    this.memory.beginEvent();
    this.active = part;
    return this[part];
  }

  private showState(): void {
    const { localAudit, remoteAudit, hardware: { panel } } = this;
    panel.setLed("ready", isReady(this.memory.contents));
    panel.setLed("local-audit", localAudit.state === "writing");
    panel.setLed("remote-audit", remoteAudit.isBusy);
    panel.setLed("audit-failed", localAudit.failed || remoteAudit.failed);
  }
}
