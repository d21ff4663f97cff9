import { FixedBuffer } from "../../firmware/buffers.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { BlockOf, GIVE_TRANSACTION } from "./blocks.ts";
import {
  type Answer,
  ErrorCode,
  MAX_UPLOAD_BYTES,
  Rejection,
  UPLOAD_PACKET_BYTES,
} from "./protocol.ts";
import { addSources, startsTransaction } from "./sources.ts";

type Block = BlockOf<typeof GIVE_TRANSACTION>;

export const UPLOAD_CHART = defineChart("upload", { idle: ["collecting"], collecting: ["idle"] });

/** Joins the packets of GiveTX into a transaction. */
export class Upload extends Machine<StateOf<typeof UPLOAD_CHART>> {
  private readonly transaction = new FixedBuffer(MAX_UPLOAD_BYTES);

  constructor(private readonly hardware: Hardware) {
    super(UPLOAD_CHART, hardware.probe);
  }

  givePacket(block: Block): Answer<Block> {
    const rejection = this.collect(block);
    if (rejection || block.lastLength > 0) this.ensure("idle");
    return rejection ?? { accepted: 1 };
  }

  /**
   * The reference terminal sets `accepted` in all packets but the first. By the specification it is
   * always 0, so a 0 starts afresh only with bytes that could start a transaction.
   */
  private collect({ accepted, lastLength, packet }: Block): Rejection | undefined {
    if (this.state === "idle" && accepted !== 0) {
      return new Rejection(ErrorCode.wrongOrder, "Accepted must be 0 in the first packet");
    }
    if (this.state === "idle" || (accepted === 0 && startsTransaction(packet))) {
      this.ensure("collecting");
      this.transaction.clear();
    }
    const length = lastLength || UPLOAD_PACKET_BYTES;
    if (length > UPLOAD_PACKET_BYTES) {
      return new Rejection(ErrorCode.outOfBounds, `EndOfTXStream is over ${UPLOAD_PACKET_BYTES}`);
    }
    if (length > this.transaction.room) {
      const reason = `the transaction is over ${MAX_UPLOAD_BYTES} bytes`;
      return new Rejection(ErrorCode.outOfBounds, reason);
    }
    this.transaction.append(packet, 0, length);
    if (lastLength === 0) return undefined;
    return addSources(this.hardware.storage, this.transaction.toBytes());
  }
}
