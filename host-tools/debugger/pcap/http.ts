/** Requests and responses as HTTP/1.1 in the clear. What a frame holds for TLS is left out. */

import { STATUS_CODES } from "node:http";
import { decodeMessage } from "../../../bus/message.ts";
import {
  type HttpRequest,
  type HttpResponse,
  type RequestHead,
  type ResponseHead,
  UNREACHABLE,
} from "../../../bus/net/http.ts";
import type { Direction } from "../../../bus/wire.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import type { Texts } from "../../../firmware/fields.ts";
import type { Encapsulation } from "./encapsulation.ts";
import { addressTags, DEVICE_ADDRESS, exportedPdu, Tag, textPdu } from "./exported-pdu.ts";
import { LinkType, type Packet, type Tagged, uint32 } from "./pcapng.ts";

const TCP = 2;
const SERVER_PORT = 80;
const FIRST_CLIENT_PORT = 49_152;
const CLIENT_PORTS = 16_384;

/** `requests` is the way that they go: in to the device's own server, or out to another. */
export function httpEncapsulation(requests: Direction): Encapsulation {
  const encode = (direction: Direction, frame: Uint8Array): Uint8Array => {
    if (direction === requests) {
      const request = decodeMessage<RequestHead>(frame);
      const route = routeTags(direction, clientPort(request.id), SERVER_PORT);
      return exportedPdu("http", requestText(request), ...route);
    }
    const response = decodeMessage<ResponseHead>(frame);
    if (response.status === UNREACHABLE) return textPdu(`no answer: ${response.reason}`);
    const route = routeTags(direction, SERVER_PORT, clientPort(response.id));
    return exportedPdu("http", responseText(response), ...route);
  };
  return {
    linkType: LinkType.exportedPdu,
    wrap(direction, frame): Packet[] {
      try {
        return [{ direction, bytes: encode(direction, frame) }];
      } catch {
        // Only an altered trace has such a frame. Its bytes stay out, as a key may be among them.
        return [{ direction, bytes: textPdu("an unreadable message") }];
      }
    },
  };
}

/** A connection for each exchange lets Wireshark pair them, in whatever order they are answered. */
function clientPort(id: number): number {
  return FIRST_CLIENT_PORT + id % CLIENT_PORTS;
}

function routeTags(direction: Direction, sourcePort: number, destinationPort: number): Tagged[] {
  return [
    ...addressTags(direction),
    [Tag.portType, uint32(TCP)],
    [Tag.sourcePort, uint32(sourcePort)],
    [Tag.destinationPort, uint32(destinationPort)],
  ];
}

function requestText({ method, url, headers, body }: HttpRequest): Uint8Array {
  const absolute = URL.parse(url);
  const target = absolute ? absolute.pathname + absolute.search : url;
  const host = absolute?.host ?? DEVICE_ADDRESS.join(".");
  return messageText(`${method} ${target} HTTP/1.1`, { host, ...headers }, body);
}

function responseText({ status, headers, body }: HttpResponse): Uint8Array {
  return messageText(`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ""}`, headers, body);
}

/** The body is whole by now, however it travelled. */
function messageText(startLine: string, headers: Texts, body: Uint8Array): Uint8Array {
  const fields = Object.entries({ ...headers, "content-length": body.length })
    .filter(([name]) => name !== "transfer-encoding")
    .map(([name, value]) => `${name}: ${value}`);
  const lines = [startLine, ...fields, ""].map((line) => `${line.replace(/[\r\n]/g, " ")}\r\n`);
  return concatenate([encodeUtf8(lines.join("")), body]);
}
