import { FixedBuffer } from "../../firmware/buffers.ts";
import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { checkLength, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { fromBigInt, viewOf } from "../../firmware/codec/bytes.ts";
import type { Probe } from "../../firmware/hardware.ts";
import { type Chart, defineChart, Machine } from "../../firmware/machine.ts";
import { checkChunkParameters } from "./parameters.ts";
import { LAST_CHUNK, SamStatus, SHORT_BYTES } from "./protocol.ts";

/** The longest result, a FULL_SIGNATURE behind its length. */
const CAPACITY = 554;

type State = "empty" | "unread";

export interface OutboxKind {
  readonly chart: Chart<State>;
  /** The status for making another result before this one is read. */
  readonly busy: number;
  /** The status for reading when there is none. */
  readonly empty: number;
}

export const OUTBOXES = {
  signature: kind("signature", SamStatus.pendingSignature, SamStatus.signatureReadForbidden),
  auditData: kind("audit-data", SamStatus.startAuditForbidden, SamStatus.auditReadForbidden),
  signedData: kind("signed-data", SamStatus.signDataForbidden, SamStatus.readSignedDataForbidden),
} as const;

/** Holds a result that is too long for a short APDU, until the host has read it in chunks. */
export class Outbox extends Machine<State> {
  private readonly result = new FixedBuffer(CAPACITY);

  constructor(private readonly kind: OutboxKind, probe: Probe) {
    super(kind.chart, probe);
  }

  checkEmpty(): Refusal | undefined {
    if (this.state === "empty") return undefined;
    const advice = "is still unread; read its last chunk with P1 = 01";
    return new Refusal(this.kind.busy, `the previous ${this.chart.name} ${advice}`);
  }

  /** Gives the result's length, which is what a short command answers. */
  hold(result: Uint8Array): Uint8Array {
    this.enter("unread");
    this.result.clear();
    this.result.append(result);
    return fromBigInt(result.length, SHORT_BYTES);
  }

  read(command: CommandApdu, data: Uint8Array): Outcome {
    if (this.state === "empty") {
      return new Refusal(this.kind.empty, `no ${this.chart.name} is waiting to be read`);
    }
    const refusal = checkChunkParameters(command) ??
      checkLength(data, SHORT_BYTES, "a two-byte offset and the nonce");
    if (refusal) return refusal;
    const offset = viewOf(data).getUint16(0);
    const { bytes, length } = this.result;
    if (offset > length) {
      return new Refusal(SamStatus.invalidParameter, `offset ${offset} is past the end, ${length}`);
    }
    if (command.p1 === LAST_CHUNK) this.enter("empty");
    return bytes.slice(offset, Math.min(offset + command.p2, length));
  }
}

function kind(name: string, busy: number, empty: number): OutboxKind {
  const chart = defineChart(name, { empty: ["unread"], unread: ["empty"] });
  return Object.freeze({ chart, busy, empty });
}
