/** HTTP as events: a request and its response are two messages with the same id. */

import type { Texts } from "../../firmware/fields.ts";
import type { Connector } from "../device.ts";
import { type Message, messageDecoder } from "../message.ts";

/** The status of a request that got no answer. `reason` then says why. */
export const UNREACHABLE = 0;

export interface RequestHead {
  readonly id: number;
  readonly method: string;
  readonly url: string;
  readonly headers: Texts;
}

export interface ResponseHead {
  readonly id: number;
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: Texts;
  readonly reason?: string;
}

export type HttpRequest = Message<RequestHead>;
export type HttpResponse = Message<ResponseHead>;

/** The device's way out to a server. Each request gets one response, unless the power fails. */
export function uplinkConnector(name: string): Connector {
  return {
    name,
    link: "uplink",
    createDecoder: () => messageDecoder("http", describeResponse, describeRequest),
  };
}

function describeRequest({ method, url, body }: HttpRequest): string {
  return `${method} ${url} (${body.length} bytes)`;
}

function describeResponse({ status, reason, body }: HttpResponse): string {
  return status === UNREACHABLE ? `no answer: ${reason}` : `${status} (${body.length} bytes)`;
}
