/** HTTP as events: a request and its response are two messages with the same id. */

import { encodeUtf8 } from "../../firmware/codec/text.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { type Connector, MAIN_CONNECTOR } from "../device.ts";
import { bodyOffset, type Message, messageDecoder, sendMessage } from "../message.ts";

/** The status of a request that got no answer. `reason` then says why. */
export const UNREACHABLE = 0;

/** For an `https` address, in PEM. */
export interface ClientTls {
  /** An authority to trust, beside the system's. */
  readonly trust?: string;
  readonly certificate?: string;
  readonly key?: string;
}

export interface RequestHead {
  readonly id: number;
  readonly method: string;
  readonly url: string;
  /** Names are in lower case. */
  readonly headers: Texts;
  readonly tls?: ClientTls;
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

/** Puts into the device's own error format a refusal that the attachment makes for it. */
export type WordRefusal = (
  status: number,
  reason: string,
  path: string,
) => { readonly contentType: string; readonly body: string };

/** A device's own HTTP server. A request's `url` is its path and query. */
export interface HttpConnector extends Connector {
  readonly link: "http";
  /** A longer body is refused before it reaches the device. */
  readonly maxBodyBytes: number;
  /** For a bad token (401), a long body (413) and a silent device (503, 504). Else they are text. */
  readonly wordRefusal?: WordRefusal;
}

export function httpConnector(maxBodyBytes: number, wordRefusal?: WordRefusal): HttpConnector {
  return {
    name: "http",
    link: "http",
    maxBodyBytes,
    wordRefusal,
    payloadOffset: bodyOffset,
    createDecoder: () => messageDecoder("http", describeRequest, describeResponse),
  };
}

/** Answers a request to the device's own server, in the event that brought it or a later one. */
export function respond(
  hardware: Hardware,
  id: number,
  status: number,
  contentType: string,
  body: string | Uint8Array,
): void {
  const head: ResponseHead = { id, status, headers: { "content-type": contentType } };
  sendMessage(hardware, MAIN_CONNECTOR, head, typeof body === "string" ? encodeUtf8(body) : body);
}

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
