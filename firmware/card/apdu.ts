/** Command APDUs in all seven cases of ISO/IEC 7816-3, 12.1. */

import { FixedBuffer } from "../buffers.ts";

export const HEADER_BYTES = 4;
export const STATUS_BYTES = 2;
export const MAX_SHORT_DATA = 255;
export const MAX_DATA = 65_535;
/** What an Le of zero stands for. */
export const SHORT_MAXIMUM = 256;
export const EXTENDED_MAXIMUM = 65_536;
/** Case 4, extended: the header, three bytes of Lc, the data and two of Le. */
export const MAX_COMMAND_BYTES = HEADER_BYTES + 3 + MAX_DATA + 2;
export const MAX_RESPONSE_BYTES = EXTENDED_MAXIMUM + STATUS_BYTES;

/** The bit of CLA that says "not the last command of a chain". */
export const CHAINING = 0x10;
export const SELECT = 0xa4;
export const SELECT_BY_NAME = 0x04;
export const GET_RESPONSE = 0xc0;

/** A command, read where it lies. One object serves for every command in turn. */
export class CommandApdu {
  cla = 0;
  ins = 0;
  p1 = 0;
  p2 = 0;
  extended = false;
  /** The data field is `dataLength` (Nc) bytes of `bytes`, from `dataOffset`. */
  bytes: Uint8Array = new Uint8Array();
  dataOffset = 0;
  dataLength = 0;
  /** What Lc said. It differs from `dataLength` only where `parse` failed, and after a chain. */
  declaredLength = 0;
  /** Ne, which is 0 when there is no Le. */
  expectedLength = 0;

  /** P1 and P2 as one number. */
  get parameters(): number {
    return this.p1 << 8 | this.p2;
  }

  /** Whether Le was zero, which asks for all there is. */
  get expectsAll(): boolean {
    return this.expectedLength === (this.extended ? EXTENDED_MAXIMUM : SHORT_MAXIMUM);
  }

  /** A copy of the data field, for cold code. */
  data(): Uint8Array {
    return this.bytes.slice(this.dataOffset, this.dataOffset + this.dataLength);
  }

  /** Says whether the lengths add up. The caller has seen to it that there is a header. */
  parse(bytes: Uint8Array, length: number): boolean {
    this.bytes = bytes;
    this.cla = bytes[0];
    this.ins = bytes[1];
    this.p1 = bytes[2];
    this.p2 = bytes[3];
    this.dataOffset =
      this.dataLength =
      this.declaredLength =
      this.expectedLength =
        0;
    this.extended = length > HEADER_BYTES + 1 && bytes[HEADER_BYTES] === 0;
    if (length === HEADER_BYTES) return true;

    const fieldBytes = this.extended ? 2 : 1;
    const firstField = HEADER_BYTES + (this.extended ? 1 : 0);
    const body = length - firstField - fieldBytes;
    if (body < 0) return false;
    if (body === 0) return this.readExpectedLength(firstField);

    this.dataOffset = firstField + fieldBytes;
    this.declaredLength = this.readField(firstField);
    const hasLe = body === this.declaredLength + fieldBytes;
    this.dataLength = hasLe ? this.declaredLength : body;
    if (this.declaredLength === 0 || this.dataLength !== this.declaredLength) return false;
    return !hasLe || this.readExpectedLength(length - fieldBytes);
  }

  private readExpectedLength(offset: number): true {
    const maximum = this.extended ? EXTENDED_MAXIMUM : SHORT_MAXIMUM;
    this.expectedLength = this.readField(offset) || maximum;
    return true;
  }

  private readField(offset: number): number {
    return this.extended ? this.bytes[offset] << 8 | this.bytes[offset + 1] : this.bytes[offset];
  }
}

/** A command as a host writes it. */
export interface Command {
  readonly cla?: number;
  readonly ins: number;
  readonly p1?: number;
  readonly p2?: number;
  readonly data?: Uint8Array;
  /** Ne, from 1 to 65,536. Without it there is no Le. */
  readonly expectedLength?: number;
  /** Lengths that do not fit the short form are extended in any case. */
  readonly extended?: boolean;
}

export interface CardResponse {
  readonly data: Uint8Array;
  readonly status: number;
}

export function encodeCommand(command: Command): Uint8Array {
  const { cla = 0, ins, p1 = 0, p2 = 0, data = new Uint8Array(), expectedLength = 0 } = command;
  if (data.length > MAX_DATA) throw new RangeError(`${data.length} bytes do not fit in an APDU`);
  const extended = command.extended || data.length > MAX_SHORT_DATA ||
    expectedLength > SHORT_MAXIMUM;
  const apdu = new FixedBuffer(MAX_COMMAND_BYTES - MAX_DATA + data.length);
  const pushLength = (length: number): void =>
    extended ? apdu.pushUint16(length) : apdu.push(length);
  apdu.append(Uint8Array.of(cla, ins, p1, p2));
  if (extended && data.length + expectedLength > 0) apdu.push(0);
  if (data.length > 0) pushLength(data.length);
  apdu.append(data);
  if (expectedLength > 0) pushLength(expectedLength);
  return apdu.toBytes();
}
