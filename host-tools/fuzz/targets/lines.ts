/** Lines in a TCP stream, with Twins behind them. Inputs are the bytes of one connection. */

import { LINE_FEED, LINES_CHART } from "../../../bus/net/lines.ts";
import { encodeSocketFrame, SOCKET_HEADER_BYTES, SocketEvent } from "../../../bus/net/socket.ts";
import { device } from "../../../devices/twins/mod.ts";
import { MAX_LINE_BYTES } from "../../../devices/twins/protocol.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { exercise } from "../../drivers/twins/exercise.ts";
import type { FuzzTarget } from "../target.ts";
import { SocketHarness } from "./socket.ts";

const CONNECTION = 1;

const SESSIONS = [
  ["Hello\n", "Castor\n", "29:2:2000\n", "Refresh\n", "Quit\n"],
  ["hello\r\nPollux\r\n29:2:1904\r\nrefresh\r\n", "Delete me\r\nHello\r\n"],
  ["Hel", "lo\nΚλυται", "μνήστρα", "\n1:1:1900", "\n", "\n"],
  ["Hello\n", "x".repeat(MAX_LINE_BYTES), "\n1:1:1900\nQuit\n"],
  ["Hello\n", `${"x".repeat(MAX_LINE_BYTES + 1)}\nHello\n`],
];

export const target: FuzzTarget = {
  device,
  exercise,
  charts: [LINES_CHART],
  stream: true,
  seeds: () => SESSIONS.map((pieces) => pieces.map((text) => ({ send: encodeUtf8(text) }))),
  connect: ({ board }, malformed) => new StreamHarness(board, malformed),
};

class StreamHarness extends SocketHarness {
  private midLine = false;

  override feed(bytes: Uint8Array): void {
    super.feed(encodeSocketFrame(SocketEvent.data, CONNECTION, bytes));
    if (this.midLine) this.malformed("a reply does not end with a line feed");
  }

  override receive(connector: number, bytes: Uint8Array, offset: number, length: number): void {
    super.receive(connector, bytes, offset, length);
    if (length > SOCKET_HEADER_BYTES) this.midLine = bytes[offset + length - 1] !== LINE_FEED;
  }
}
