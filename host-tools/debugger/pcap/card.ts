/** Wireshark knows APDUs but not T=1, so each block is raw, and the APDU that it ends follows it. */

import { LineListener } from "../../../bus/iso7816/connector.ts";
import type { Direction } from "../../../bus/wire.ts";
import type { Encapsulation } from "./encapsulation.ts";
import { exportedPdu, rawPdu, Tag } from "./exported-pdu.ts";
import { LinkType, type Packet, uint32 } from "./pcapng.ts";

/** The dissector sees the line from the reader, which sends (0) commands and receives (1) the rest. */
const READER_DIRECTIONS: Readonly<Record<Direction, number>> = { in: 0, out: 1 };
/** It takes anything from the card that starts with one of these for an ATR. */
const INITIAL_CHARACTERS = [0x3b, 0x3f];

export class CardEncapsulation implements Encapsulation {
  readonly linkType = LinkType.exportedPdu;
  private readonly apdus: Uint8Array[] = [];
  private readonly listener = new LineListener((_direction, apdu) => {
    this.apdus.push(apdu);
    return [];
  });

  wrap(direction: Direction, frame: Uint8Array): Packet[] {
    const layer = this.listener.decode(direction, frame).at(0)?.layer;
    const line = layer === "atr"
      ? dissected(direction, frame)
      : rawPdu(layer === "pps" ? "PPS" : "T=1", direction, frame);
    const apdus = this.apdus.splice(0).map((apdu) =>
      direction === "out" && INITIAL_CHARACTERS.includes(apdu[0])
        ? rawPdu("APDU", direction, apdu)
        : dissected(direction, apdu)
    );
    return [line, ...apdus].map((bytes) => ({ direction, bytes }));
  }
}

function dissected(direction: Direction, bytes: Uint8Array): Uint8Array {
  return exportedPdu("iso7816", bytes, [Tag.direction, uint32(READER_DIRECTIONS[direction])]);
}
