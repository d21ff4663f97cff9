/** What every card's descriptor is made from. A card adds its applets and its own settings. */

import type { FixedBuffer } from "../../firmware/buffers.ts";
import type { Applet, Transport } from "../../firmware/card/applet.ts";
import { Dispatcher, DISPATCHER_CHART } from "../../firmware/card/dispatcher.ts";
import { Status } from "../../firmware/card/status.ts";
import { integer, oneOf, type Texts, type ValuesOf } from "../../firmware/fields.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import type { Chart } from "../../firmware/machine.ts";
import type { Settings } from "../../firmware/settings.ts";
import { contactAtr, contactlessAtr } from "./atr.ts";
import { type Application, CARD_PROTOCOL_CHART, CardProtocol } from "./card-protocol.ts";
import { CARD_RECEIVER_CHART } from "./receiver.ts";

const MAX_WORK_MILLISECONDS = 600_000;

export const CARD_SETTINGS = {
  interface: {
    summary: "how the reader reaches the card",
    format: oneOf("contact", "contactless"),
    default: "contact",
  },
  checksum: {
    summary: "what ends each block on the contact interface",
    format: oneOf("lrc", "crc"),
    default: "lrc",
  },
  "work-time": {
    summary: "milliseconds that each command takes",
    format: integer(0, MAX_WORK_MILLISECONDS),
    default: "0",
  },
} as const satisfies Settings;

export const CARD_CHARTS: readonly Chart[] = [
  CARD_RECEIVER_CHART,
  CARD_PROTOCOL_CHART,
  DISPATCHER_CHART,
];

export const WARM_RESET = "reset";
export const CARD_SIGNALS: Texts = { [WARM_RESET]: "a warm reset, behind the reader's back" };

/** The constant facts of one kind of card. */
export interface CardProfile {
  /** At most 15, for the ATR. */
  readonly historicalBytes: Uint8Array;
  /** Whether the first applet answers without a SELECT. */
  readonly selectedByDefault: boolean;
  /** Called at every reset. */
  createApplets(hardware: Hardware, transport: Transport): Applet[];
}

/** The firmware of a card: applets, over the dispatcher, over T=1. */
export class SmartCard implements Firmware, Application {
  dispatcher: Dispatcher;
  private readonly protocol: CardProtocol;

  constructor(
    private readonly hardware: Hardware,
    private readonly profile: CardProfile,
    settings: ValuesOf<typeof CARD_SETTINGS>,
  ) {
    const contactless = settings.interface === "contactless";
    const atr = contactless
      ? contactlessAtr(profile.historicalBytes)
      : contactAtr(profile.historicalBytes, settings.checksum === "crc");
    this.protocol = new CardProtocol(hardware, this, atr, contactless, settings["work-time"]);
    this.dispatcher = this.startApplets();
    this.protocol.answerReset();
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.protocol.receiver.receive(bytes, offset, length);
  }

  signal(): void {
    this.dispatcher = this.startApplets();
    this.protocol.answerReset();
  }

  /** The applets start again, so that no right outlives the write that should have earned it. */
  storageFailed(): void {
    this.dispatcher = this.startApplets();
    this.protocol.failCommand(Status.memoryFailure);
  }

  isSlow(command: FixedBuffer): boolean {
    return this.dispatcher.isSlow(command);
  }

  delayBefore(command: FixedBuffer): number {
    return this.dispatcher.delayBefore(command);
  }

  answer(command: FixedBuffer, response: FixedBuffer): void {
    this.dispatcher.answer(command, response);
  }

  private startApplets(): Dispatcher {
    const applets = this.profile.createApplets(this.hardware, this.protocol);
    const selected = this.profile.selectedByDefault ? applets[0] : undefined;
    return new Dispatcher(this.hardware.probe, applets, selected);
  }
}
