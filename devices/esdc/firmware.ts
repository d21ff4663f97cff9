import { MAIN_CONNECTOR } from "../../bus/device.ts";
import { decodeMessage } from "../../bus/message.ts";
import type { RequestHead } from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { TimerOwner } from "../../firmware/timer.ts";
import { Authority } from "./authority/mod.ts";
import { Element } from "./element.ts";
import { Issuer } from "./issuer.ts";
import { SETTINGS, type StoredSettings } from "./settings.ts";
import type { Esdc } from "./status.ts";
import { reportStorageError, serve } from "./till-api.ts";

export const BUTTONS = {
  "remove-card": "pull the card out of its slot",
  "insert-card": "put the card back, after which it needs its PIN again",
};
export const LEDS = ["card", "unlocked", "online"];

/** A powered E-SDC. It hands each event to the part that it is for. */
export class EsdcFirmware implements Firmware, TimerOwner, Esdc {
  readonly settings: StoredSettings;
  readonly element: Element;
  readonly issuer: Issuer;
  readonly authority: Authority;
  /** The till's request, if that began the present event. */
  private tillRequest: number | undefined;

  constructor(readonly hardware: Hardware) {
    this.settings = readSettings(SETTINGS, hardware.storage);
    this.element = new Element(hardware);
    this.issuer = new Issuer(hardware, this.settings, this.element);
    this.authority = new Authority(hardware, this.settings, this.element, this);
    this.light();
  }

  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.tillRequest = undefined;
    if (connector === MAIN_CONNECTOR) {
      const request = decodeMessage<RequestHead>(bytes, offset, length);
      this.tillRequest = request.id;
      serve(this, request);
    } else {
      this.authority.receive(connector, bytes, offset, length);
    }
    this.light();
  }

  timerExpired(): void {
    this.tillRequest = undefined;
    this.authority.timerExpired();
    this.light();
  }

  press(button: string): void {
    this.tillRequest = undefined;
    this.element.move(button === "remove-card");
    this.authority.cardChanged();
    this.light();
  }

  /** The card starts again, since its RAM may rest on writes that were lost. */
  storageFailed(error: StorageError): void {
    if (this.tillRequest !== undefined) reportStorageError(this.hardware, this.tillRequest, error);
    this.tillRequest = undefined;
    this.element.restart();
    this.authority.storageFailed(error);
    this.light();
  }

  private light(): void {
    const { panel } = this.hardware;
    panel.setLed("card", this.element.identity !== undefined);
    panel.setLed("unlocked", this.element.unlocked);
    panel.setLed("online", this.authority.online);
  }
}
