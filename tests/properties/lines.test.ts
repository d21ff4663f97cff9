import * as fc from "fast-check";
import { LINE_FEED, LineReader } from "../../bus/net/lines.ts";
import { Observers } from "../../bus/observers.ts";
import { bytes, framing, near } from "./support.ts";

const LIMIT = 24;

framing("lines", {
  item: fc.oneof(bytes(2 * LIMIT), near(1, LIMIT).chain((length) => bytes(length, length)))
    .map((line) => line.map((byte) => byte === LINE_FEED ? 0 : byte)),
  encode: (line) => Uint8Array.of(...line, LINE_FEED),
  expected: (lines) => lines.map((line) => line.length > LIMIT ? "too long" : line),
  read(pieces) {
    const found = [];
    const reader = new LineReader(new Observers(), LIMIT, {
      line: (line) => found.push(line.toBytes()),
      lineTooLong: () => found.push("too long"),
    });
    // Each lies between line feeds that are not its own.
    for (const piece of pieces) {
      reader.take(Uint8Array.of(LINE_FEED, ...piece, LINE_FEED), 1, piece.length);
    }
    return found;
  },
});
