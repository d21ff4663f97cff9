/**
 * The blocks of T=1 (ISO/IEC 7816-3, 11.3).
 *
 *     NAD PCB LEN information LRC-or-CRC
 */

import { exclusiveOr, FixedBuffer } from "../../firmware/buffers.ts";

export { exclusiveOr };

export const PCB_OFFSET = 1;
export const LENGTH_OFFSET = 2;
export const PROLOGUE_BYTES = 3;
/** The information field's size: until IFS says otherwise, and at most. */
export const DEFAULT_FIELD_SIZE = 32;
export const MAX_FIELD_SIZE = 254;
/** Room for the reserved LEN of 255 too, so that such a block is refused whole. */
export const MAX_BLOCK_BYTES = PROLOGUE_BYTES + 255 + 2;

export type BlockKind = "I" | "R" | "S";

const R_BLOCK = 0x80;
const S_BLOCK = 0xc0;
const MORE = 0x20;
const I_SEQUENCE_SHIFT = 6;
const R_SEQUENCE_SHIFT = 4;

/** The low bits of an R-block's PCB. */
export const Complaint = { none: 0, checksum: 1, other: 2 } as const;

/** The PCB of each S-block that asks. Its answer adds `RESPONSE`. */
export const Request = { resynchronise: 0xc0, fieldSize: 0xc1, abort: 0xc2, time: 0xc3 } as const;
export const RESPONSE = 0x20;

const CRC_POLYNOMIAL = 0x8408;
const NOTHING = new Uint8Array();

/** One block, to build or to read. */
export class Block extends FixedBuffer {
  /** Whether blocks end in a CRC instead of an LRC. The ATR says. */
  usesCrc = false;

  constructor() {
    super(MAX_BLOCK_BYTES);
  }

  get address(): number {
    return this.bytes[0];
  }

  get pcb(): number {
    return this.bytes[PCB_OFFSET];
  }

  get kind(): BlockKind {
    return this.pcb < R_BLOCK ? "I" : this.pcb < S_BLOCK ? "R" : "S";
  }

  /** N(S) of an I-block, N(R) of an R-block. */
  get sequence(): number {
    return this.pcb >> (this.kind === "I" ? I_SEQUENCE_SHIFT : R_SEQUENCE_SHIFT) & 1;
  }

  get more(): boolean {
    return (this.pcb & MORE) !== 0;
  }

  get fieldLength(): number {
    return this.bytes[LENGTH_OFFSET];
  }

  /** The one byte that IFS and WTX carry. */
  get value(): number {
    return this.bytes[PROLOGUE_BYTES];
  }

  /** How long the block will be, once its prologue is here. */
  get wholeLength(): number {
    return PROLOGUE_BYTES + this.fieldLength + (this.usesCrc ? 2 : 1);
  }

  get checksumHolds(): boolean {
    const { bytes, length } = this;
    if (!this.usesCrc) return exclusiveOr(bytes, 0, length) === 0;
    return crc(bytes, length - 2) === (bytes[length - 2] << 8 | bytes[length - 1]);
  }

  /** Whether PCB and LEN mean something, for a receiver that takes `fieldSize` bytes. */
  isValid(fieldSize: number): boolean {
    const { pcb, fieldLength } = this;
    if (this.kind === "I") return (pcb & 0x1f) === 0 && fieldLength <= fieldSize;
    if (this.kind === "R") return (pcb & 0x2f) <= Complaint.other && fieldLength === 0;
    const request = pcb & ~RESPONSE;
    if (request === Request.resynchronise || request === Request.abort) return fieldLength === 0;
    if (request === Request.time) return fieldLength === 1;
    return request === Request.fieldSize && fieldLength === 1 &&
      this.value > 0 && this.value <= MAX_FIELD_SIZE;
  }

  /** Takes as much of `message` from `offset` on as fits, and says if more is to come. */
  buildInformation(
    address: number,
    sequence: number,
    message: FixedBuffer,
    offset: number,
    fieldSize: number,
  ): void {
    const length = Math.min(message.length - offset, fieldSize);
    const more = offset + length < message.length ? MORE : 0;
    this.begin(address, sequence << I_SEQUENCE_SHIFT | more, length);
    this.end(message.bytes, offset, length);
  }

  buildReady(address: number, sequence: number, complaint: number): void {
    this.begin(address, R_BLOCK | sequence << R_SEQUENCE_SHIFT | complaint, 0);
    this.end(NOTHING, 0, 0);
  }

  /** `value` is left out of the blocks that have none. */
  buildSupervisory(address: number, pcb: number, value: number): void {
    const request = pcb & ~RESPONSE;
    const hasValue = request === Request.fieldSize || request === Request.time;
    this.begin(address, pcb, hasValue ? 1 : 0);
    if (hasValue) this.push(value);
    this.end(NOTHING, 0, 0);
  }

  private begin(address: number, pcb: number, fieldLength: number): void {
    this.clear();
    this.push(address);
    this.push(pcb);
    this.push(fieldLength);
  }

  private end(field: Uint8Array, offset: number, length: number): void {
    this.append(field, offset, length);
    if (this.usesCrc) this.pushUint16(crc(this.bytes, this.length));
    else this.push(exclusiveOr(this.bytes, 0, this.length));
  }
}

/** The standard leaves the details to ISO/IEC 13239. These are libccid's: no final inversion. */
export function crc(bytes: Uint8Array, end: number): number {
  let sum = 0xffff;
  for (let index = 0; index < end; index++) {
    sum ^= bytes[index];
    for (let bit = 0; bit < 8; bit++) sum = sum >> 1 ^ (sum & 1) * CRC_POLYNOMIAL;
  }
  return sum;
}
