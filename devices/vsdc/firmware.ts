import { decodeMessage } from "../../bus/message.ts";
import {
  httpConnector,
  type HttpRequest,
  type RequestHead,
  type ResponseHead,
} from "../../bus/net/http.ts";
import type { StorageError } from "../../firmware/errors.ts";
import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import type { Timer, TimerOwner } from "../../firmware/timer.ts";
import { isReady } from "../sdc/health.ts";
import { Memory } from "../sdc/memory.ts";
import { Register } from "../sdc/register.ts";
import { Books } from "./books.ts";
import { JsonApi, wordJsonRefusal } from "./json-api/mod.ts";
import { AUTHORITY, Uplink } from "./uplink.ts";
import { isXmlPath, wordXmlRefusal, XmlApi } from "./xml-api.ts";

export const LEDS = ["ready", "online"] as const;

/** Room for a sale of 2,000 lines. */
const MAX_BODY_BYTES = 1_000_000;
export const TILL_CONNECTOR = httpConnector(
  MAX_BODY_BYTES,
  (status, reason, path) =>
    (isXmlPath(path) ? wordXmlRefusal : wordJsonRefusal)(status, reason, path),
);

/** One of the till's protocols. */
interface TillApi {
  serve(request: HttpRequest): void;
  /** All that the request wrote is gone, and it still needs an answer. */
  storageFailed(id: number, error: StorageError): void;
}

/** A powered VSDC. It hands each event to the part that it is for. */
export class VsdcFirmware implements Firmware, TimerOwner {
  readonly books: Books;
  readonly uplink: Uplink;
  private readonly xml: XmlApi;
  private readonly json: JsonApi;
  /** The part that has the current event, and so must answer for it if storage fails. */
  private active: TillApi | "uplink" | "register" = "register";
  private requestId = 0;

  constructor(private readonly hardware: Hardware) {
    const memory = new Memory(hardware);
    const register = new Register(memory, hardware.probe, hardware.createTimer("midnight", this));
    this.uplink = new Uplink(hardware, memory, hardware.createTimer("uplink", this));
    this.books = new Books(memory, register, this.uplink);
    this.xml = new XmlApi(hardware, this.books);
    this.json = new JsonApi(hardware, this.books);
    const { damage } = memory.contents;
    if (damage) hardware.probe.note(`internal data corrupted: ${damage}`);
    this.showState();
  }

  receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    if (connector === AUTHORITY) {
      this.begin("uplink");
      this.uplink.responseArrived(decodeMessage<ResponseHead>(bytes, offset, length));
    } else {
      const request = decodeMessage<RequestHead>(bytes, offset, length);
      const api = isXmlPath(request.url) ? this.xml : this.json;
      this.requestId = request.id;
      this.begin(api);
      api.serve(request);
    }
    this.showState();
  }

  /** The only button is `sync`. */
  press(): void {
    this.begin("uplink");
    this.uplink.synchronise();
  }

  timerExpired(timer: Timer): void {
    const isUplink = timer === this.uplink.timer;
    this.begin(isUplink ? "uplink" : "register");
    (isUplink ? this.uplink : this.books.register).timerExpired();
  }

  /** A Z report that could not be written at midnight is made when it is next needed. */
  storageFailed(error: StorageError): void {
    this.books.memory.rollBack();
    if (this.active === "uplink") this.uplink.storageFailed();
    else if (this.active !== "register") this.active.storageFailed(this.requestId, error);
    this.showState();
  }

  private begin(part: VsdcFirmware["active"]): void {
    this.books.memory.beginEvent();
    this.active = part;
  }

  private showState(): void {
    const { panel } = this.hardware;
    panel.setLed("ready", isReady(this.books.memory.contents));
    panel.setLed("online", this.uplink.isOnline);
  }
}
