import { decodeMessage } from "../../bus/message.ts";
import type { RequestHead, ResponseHead } from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { readSettings } from "../../firmware/settings.ts";
import { Lifecycle } from "./lifecycle.ts";
import type { Answer } from "./protocol/messages.ts";
import { SETTINGS } from "./settings.ts";
import { TillApi } from "./till-api.ts";
import type { Outcome } from "./uplink/exchange.ts";
import { type Errand, SERVER, Uplink, type UplinkOwner } from "./uplink/uplink.ts";

/** A powered fiscal machine. It hands each event to the part that it is for. */
export class SgmfFirmware implements Firmware, UplinkOwner {
  readonly lifecycle: Lifecycle;
  readonly uplink: Uplink;
  private readonly api: TillApi;

  constructor(hardware: Hardware) {
    const context = { hardware, settings: readSettings(SETTINGS, hardware.storage) };
    this.lifecycle = new Lifecycle(hardware);
    this.uplink = new Uplink(context, this);
    this.api = new TillApi(context, this.lifecycle, this.uplink);
  }

  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (connector === SERVER) {
      this.beginEvent();
      this.uplink.responseArrived(decodeMessage<ResponseHead>(bytes, offset, length));
    } else {
      const request = decodeMessage<RequestHead>(bytes, offset, length);
      this.beginEvent(request.id);
      this.api.serve(request);
    }
  }

  timerExpired(): void {
    this.beginEvent();
    this.uplink.timerExpired();
  }

  errandEnded(errand: Errand, outcome: Outcome, answer?: Answer): void {
    this.api.errandEnded(errand, outcome, answer);
  }

  uplinkIdle(): void {
    this.api.uplinkIdle();
  }

  storageFailed(error: StorageError): void {
    this.api.storageFailed(error);
    this.uplink.storageFailed(error);
  }

  private beginEvent(...tillRequests: number[]): void {
    this.api.answering = tillRequests;
    this.lifecycle.review();
  }
}
