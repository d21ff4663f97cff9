import { decodeMessage } from "../../../bus/message.ts";
import { type ResponseHead, uplinkConnector } from "../../../bus/net/http.ts";
import { sdSlotConnector, type SlotEvent } from "../../../bus/sd-slot.ts";
import type { StorageError } from "../../../firmware/errors.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import type { TimerOwner } from "../../../firmware/timer.ts";
import type { Card } from "../card.ts";
import { LOCAL_AUDIT_CHART, LocalAudit } from "./local-audit.ts";
import type { AuthoritySettings } from "./settings.ts";
import { UPLINK, Uplink, UPLINK_CHART } from "./uplink.ts";

/** They follow the till's connector. */
export const AUTHORITY_CONNECTORS = [uplinkConnector("taxcore"), sdSlotConnector("sd")];
export const AUTHORITY_CHARTS = [UPLINK_CHART, LOCAL_AUDIT_CHART];

/** The E-SDC's side towards the tax authority: over the network, and by SD card. */
export class Authority {
  readonly uplink: Uplink;
  readonly localAudit: LocalAudit;

  /** `owner` passes the expiry of the timer named `uplink` on to `timerExpired`. */
  constructor(hardware: Hardware, settings: AuthoritySettings, card: Card, owner: TimerOwner) {
    this.uplink = new Uplink(hardware, settings, card, owner);
    this.localAudit = new LocalAudit(hardware, card);
  }

  /** Whether TaxCore.API answered the last request. */
  get online(): boolean {
    return this.uplink.online;
  }

  /** For a frame on one of `AUTHORITY_CONNECTORS`. */
  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (connector === UPLINK) {
      this.uplink.responseArrived(decodeMessage<ResponseHead>(bytes, offset, length));
    } else {
      this.localAudit.slotChanged(decodeMessage<SlotEvent>(bytes, offset, length));
    }
  }

  timerExpired(): void {
    this.uplink.timerExpired();
  }

  packageStored(): void {
    this.uplink.wake();
  }

  /** The card went in or out, or its PIN was verified. */
  cardChanged(): void {
    this.uplink.wake();
    this.localAudit.cardChanged();
  }

  storageFailed(error: StorageError): void {
    this.uplink.storageFailed();
    this.localAudit.storageFailed(error);
  }
}
