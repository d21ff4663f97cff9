/**
 * BER-TLV: the codec, and the outline that the debugger makes with it. Each input also goes to a
 * card as a command's data, which is how a trace comes to hold it.
 */

import { TlvOutline } from "../../../bus/iso7816/tlv-outline.ts";
import { Instruction } from "../../../devices/apdu-test/applet.ts";
import { encodeCommand, MAX_DATA } from "../../../firmware/card/apdu.ts";
import { concatenate, equalBytes } from "../../../firmware/codec/bytes.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv, parseTlv, readTlv, type Tlv } from "../../../firmware/codec/tlv.ts";
import type { CardReader } from "../../links/iso7816/reader.ts";
import type { FuzzTarget } from "../target.ts";
import { ApduHarness } from "./carriers.ts";
import { TEST_CARD } from "./test-card.ts";

/** A header in hexadecimal: the tag, then the length in its short form or its long one. */
const HEADER =
  /^((?![13579bdf]f)..|[13579bdf]f(?:[89a-f].)?[0-7].)(?:([0-7].)|81(..)|82(.{4})|83(.{6})|84(.{8}))/;
const MAX_HEADER_BYTES = 8;
const MAX_DEPTH = 20;

const SESSION = [
  hex("62 0E 82 01 78 85 02 01 00 89 05 01 00 FE 00 FE"),
  hex("5C 03 5F C1 05 53 09 70 02 30 00 71 01 00 FE 00"),
  hex("5F C1 05 84 00 00 00 01 AA 7F 49 83 00 00 02 86 00"),
  encodeTlv(0x7c, encodeTlv(0x82), encodeTlv(0x81, new Uint8Array(128))),
  encodeTlv(0x7f49, encodeTlv(0x81, new Uint8Array(256)), encodeTlv(0x82, hex("01 00 01"))),
  Array(MAX_DEPTH).fill(0x30).reduce((inner, tag) => encodeTlv(tag, inner), hex("05 00")),
];

export const target: FuzzTarget = {
  ...TEST_CARD,
  charts: [],
  seeds: () => [SESSION.map((send) => ({ send }))],
  connect: ({ board, station }, malformed) =>
    new TlvHarness(board, (station.end as CardReader).slot, malformed),
  repair,
};

interface Header {
  readonly tag: number;
  readonly size: number;
  readonly valueLength: number;
}

/** By a grammar, and not by the codec, so that it can judge the codec. */
function readHeader(bytes: Uint8Array): Header | undefined {
  const [whole, tag, ...lengths] = HEADER.exec(bytes.subarray(0, MAX_HEADER_BYTES).toHex()) ?? [];
  if (whole === undefined) return undefined;
  return {
    tag: parseInt(tag, 16),
    size: whole.length / 2,
    valueLength: parseInt(lengths.join(""), 16),
  };
}

/** The first object that runs past the end is given the length that it has. */
function repair(bytes: Uint8Array): Uint8Array {
  for (let at = 0, header; (header = readHeader(bytes.subarray(at))) !== undefined;) {
    const start = at + header.size;
    if (start + header.valueLength > bytes.length) {
      return concatenate([bytes.subarray(0, at), encodeTlv(header.tag, bytes.subarray(start))]);
    }
    at = start + header.valueLength;
  }
  return bytes;
}

class TlvHarness extends ApduHarness {
  override feed(input: Uint8Array): void {
    const data = input.subarray(0, MAX_DATA);
    super.feed(encodeCommand({ ins: Instruction.case3, data }));
    new TlvOutline().add(data, false);
    this.check(data, 0);
  }

  /** The codec has no chart, so it is each new shape of header, at each depth, that is kept. */
  private check(bytes: Uint8Array, depth: number): void {
    const objects = parseTlv(bytes);
    let at = 0;
    for (let index = 0; at < bytes.length; index++) {
      const header = readHeader(bytes.subarray(at));
      if (header === undefined) break;
      const value = bytes.subarray(at + header.size, at += header.size + header.valueLength);
      if (objects === undefined || at > bytes.length) continue;
      this.board.observers.status(`a header of ${header.size} bytes at depth ${depth}`);
      this.compare(objects.at(index), header.tag, value);
      if (depth < MAX_DEPTH) this.check(value, depth + 1);
    }
    if (objects && at !== bytes.length) this.malformed("the codec accepts what is not TLV");
    if (!objects && at === bytes.length) this.malformed("the codec refuses sound TLV");
  }

  private compare(object: Tlv | undefined, tag: number, value: Uint8Array): void {
    const agrees = (read?: Tlv): boolean => read?.tag === tag && equalBytes(read.value, value);
    if (!agrees(object)) this.malformed("an object is misread");
    if (!agrees(readTlv(encodeTlv(tag, value)))) this.malformed("an object changes in encoding");
  }
}
