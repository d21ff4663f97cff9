import type { Board } from "../../bus/board.ts";
import { MAIN_CONNECTOR } from "../../bus/device.ts";
import type { FrameSink } from "../../bus/frame-queue.ts";
import { decodeMessage, encodeMessage } from "../../bus/message.ts";
import {
  type HttpRequest,
  type HttpResponse,
  type RequestHead,
  type ResponseHead,
  UNREACHABLE,
} from "../../bus/net/http.ts";
import { UsageError } from "../../firmware/errors.ts";
import type { Port } from "../drivers/driver.ts";
import type { HostEnd, Link, WaitFor } from "./link.ts";

export const link: Link = { attachments: ["http"], openEnd: (board) => new HttpEnd(board) };

/** What was written to a port. A driver writes requests, but `send` writes any bytes. */
export function requestIn(frame: Uint8Array): HttpRequest {
  try {
    const request = decodeMessage<RequestHead>(frame);
    if (request.url.startsWith("/")) return request;
  } catch {
    // It is refused below.
  }
  throw new UsageError("an HTTP device takes no raw frames: use call, or run and an HTTP client");
}

/** Matches the device's responses to the requests of any number of clients. */
export class HttpEnd implements HostEnd, FrameSink {
  private readonly open = new Map<number, (response: HttpResponse) => void>();
  private nextId = 1;

  constructor(private readonly board: Board) {
    board.wire.connect(MAIN_CONNECTOR, this);
    board.observers.add({ power: (on) => on || this.failAll("the device lost power") });
  }

  /** `answered` is called once, unless the function that this returns gives the request up first. */
  request(
    { body, ...head }: Omit<HttpRequest, "id">,
    answered: (response: HttpResponse) => void,
  ): () => void {
    const id = this.nextId++;
    this.board.clock.catchUp();
    this.open.set(id, answered);
    if (!this.board.powered) this.failAll("the device is off");
    else this.board.wire.send(MAIN_CONNECTOR, encodeMessage({ ...head, id }, body));
    return () => this.open.delete(id);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.settle(decodeMessage<ResponseHead>(bytes, offset, length));
  }

  serve(): Promise<void> {
    throw new Error("an HTTP device has no stream of bytes");
  }

  /** Its messages are whole requests and responses, as `bus/message.ts` encodes them. */
  openPort(waitFor: WaitFor): Port {
    const unread: Uint8Array[] = [];
    const port: Port = {
      write: (frame) => {
        const request = requestIn(frame);
        const { id } = request;
        this.request(
          request,
          ({ body, ...head }) => unread.push(encodeMessage({ ...head, id }, body)),
        );
        return Promise.resolve();
      },
      async read(timeoutMilliseconds) {
        await waitFor(() => unread.length > 0, timeoutMilliseconds);
        return unread.shift();
      },
    };
    return Object.assign(port, { unread });
  }

  private settle(response: HttpResponse): void {
    const answered = this.open.get(response.id);
    this.open.delete(response.id);
    answered?.(response);
  }

  private failAll(reason: string): void {
    for (const id of [...this.open.keys()]) {
      this.settle({ id, status: UNREACHABLE, headers: {}, reason, body: new Uint8Array() });
    }
  }
}
