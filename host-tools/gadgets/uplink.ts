import { decodeMessage, encodeMessage } from "../../bus/message.ts";
import { type RequestHead, UNREACHABLE } from "../../bus/net/http.ts";
import type { Station } from "../runtime/station.ts";
import { performRequest } from "../system/http-client.ts";

/** Makes a device's HTTP requests for it. It has no address but those the user configured. */
export function connectUplink(station: Station, connector: number): void {
  let power = new AbortController();
  station.board.observers.add({
    power(on) {
      if (on) return;
      power.abort();
      power = new AbortController();
    },
  });
  station.board.wire.connect(connector, {
    receive(_connector, bytes, offset, length) {
      const { signal } = power;
      const request = decodeMessage<RequestHead>(bytes, offset, length);
      station.track(
        performRequest(request, signal).then(({ body, ...head }) => {
          if (!signal.aborted) station.sendMessage(connector, head, body);
        }),
      );
    },
  });
}

/** Fails each request at once. */
export function cutUplink({ board: { wire } }: Station, connector: number): void {
  wire.connect(connector, {
    receive(_connector, bytes, offset, length) {
      const { id } = decodeMessage<RequestHead>(bytes, offset, length);
      wire.send(
        connector,
        encodeMessage({ id, status: UNREACHABLE, headers: {}, reason: "offline" }),
      );
    },
  });
}
