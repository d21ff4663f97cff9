import { decodeMessage } from "../../bus/message.ts";
import type { RequestHead, ResponseHead } from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { readSettings } from "../../firmware/settings.ts";
import { CLOUD, Uplink, type UplinkOwner } from "./cloud/mod.ts";
import { Module, type ModuleOwner } from "./module.ts";
import { SETTINGS } from "./settings.ts";
import { TillApi } from "./till-api.ts";

/** A powered module. It hands each event to the part that it is for. */
export class FdmFirmware implements Firmware, ModuleOwner, UplinkOwner {
  readonly module: Module;
  readonly uplink: Uplink;
  private readonly api: TillApi;
  /** The till's request, if that began the present event. */
  private requestId: number | undefined;

  constructor(hardware: Hardware) {
    const settings = readSettings(SETTINGS, hardware.storage);
    this.module = new Module(hardware, settings, this);
    this.uplink = new Uplink(hardware, settings, this);
    this.api = new TillApi(hardware, settings, this.module);
  }

  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (connector === CLOUD) {
      this.requestId = undefined;
      this.uplink.responseArrived(decodeMessage<ResponseHead>(bytes, offset, length));
    } else {
      const request = decodeMessage<RequestHead>(bytes, offset, length);
      this.requestId = request.id;
      this.api.serve(request);
    }
  }

  timerExpired(): void {
    this.requestId = undefined;
    this.uplink.timerExpired();
  }

  eventStored(): void {
    this.uplink.eventStored();
  }

  cloudChanged(): void {
    this.module.review();
  }

  storageFailed(error: StorageError): void {
    if (this.requestId !== undefined) this.api.storageFailed(this.requestId, error);
    this.requestId = undefined;
    this.uplink.storageFailed(error);
    // Memory that cannot be read would fail the review too, and take the answer with it.
    if (error.kind === "unwritable") this.module.review();
  }
}
