/**
 * Buffers for hot loops. Everything here works on (bytes, offset, length), because a `subarray` is
 * an allocation.
 */

export function copyBytes(
  source: Uint8Array,
  sourceOffset: number,
  target: Uint8Array,
  targetOffset: number,
  length: number,
): void {
  for (let index = 0; index < length; index++) {
    target[targetOffset + index] = source[sourceOffset + index];
  }
}

/** A buffer that is filled from the front. Its owner checks `room`: overfilling it is a bug. */
export class FixedBuffer {
  readonly bytes: Uint8Array;
  length = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  get room(): number {
    return this.bytes.length - this.length;
  }

  clear(): void {
    this.length = 0;
  }

  push(byte: number): void {
    this.bytes[this.claim(1)] = byte;
  }

  /** Appends a 16-bit number, high byte first. */
  pushUint16(value: number): void {
    this.push(value >> 8);
    this.push(value);
  }

  append(source: Uint8Array, offset = 0, length = source.length - offset): void {
    copyBytes(source, offset, this.bytes, this.claim(length), length);
  }

  /** Appends one byte for each character, as in ISO 8859-1. */
  appendText(text: string): void {
    const start = this.claim(text.length);
    for (let index = 0; index < text.length; index++) {
      this.bytes[start + index] = text.charCodeAt(index);
    }
  }

  /** Not constant-time: never use it on a secret. */
  equals(other: FixedBuffer): boolean {
    if (other.length !== this.length) return false;
    for (let index = 0; index < this.length; index++) {
      if (this.bytes[index] !== other.bytes[index]) return false;
    }
    return true;
  }

  /** A copy of the contents, for cold code. */
  toBytes(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }

  private claim(count: number): number {
    if (count > this.room) {
      throw new RangeError(`${count} more bytes overflow a buffer of ${this.bytes.length}`);
    }
    const start = this.length;
    this.length += count;
    return start;
  }
}

/** A first-in, first-out queue of bytes. Both ends say how much they moved, so none is lost. */
export class ByteRing {
  private readonly bytes: Uint8Array;
  private head = 0;
  length = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  get room(): number {
    return this.bytes.length - this.length;
  }

  clear(): void {
    this.length = 0;
  }

  write(source: Uint8Array, offset: number, length: number): number {
    const count = Math.min(length, this.room);
    const tail = (this.head + this.length) % this.bytes.length;
    const beforeWrap = Math.min(count, this.bytes.length - tail);
    copyBytes(source, offset, this.bytes, tail, beforeWrap);
    copyBytes(source, offset + beforeWrap, this.bytes, 0, count - beforeWrap);
    this.length += count;
    return count;
  }

  read(target: Uint8Array, offset: number, length: number): number {
    const count = Math.min(length, this.length);
    const beforeWrap = Math.min(count, this.bytes.length - this.head);
    copyBytes(this.bytes, this.head, target, offset, beforeWrap);
    copyBytes(this.bytes, 0, target, offset + beforeWrap, count - beforeWrap);
    this.head = (this.head + count) % this.bytes.length;
    this.length -= count;
    return count;
  }
}
