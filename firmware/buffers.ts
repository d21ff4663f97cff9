/**
 * Buffers for hot loops. Everything here works on (bytes, offset, length), because a `subarray` is
 * an allocation.
 */

/** A shorter run is done byte by byte sooner than its view is found. */
const LONG_RUN = 32;
/** Long runs go two 32-bit words at a time. */
const STRIDE = 8;

/** Not fields, so that a device's RAM stays plain arrays. They hold no state of their own. */
const wordViews = new WeakMap<Uint8Array, DataView>();

/** Memory for a hot loop: `copyBytes` and `exclusiveOr` go through it in words. */
export function allocateBytes(capacity: number): Uint8Array {
  const bytes = new Uint8Array(capacity);
  if (capacity >= LONG_RUN) wordViews.set(bytes, new DataView(bytes.buffer));
  return bytes;
}

export function copyBytes(
  source: Uint8Array,
  sourceOffset: number,
  target: Uint8Array,
  targetOffset: number,
  length: number,
): void {
  let index = 0;
  if (length >= LONG_RUN) {
    if (length === source.length) return target.set(source, targetOffset);
    index = copyWords(source, sourceOffset, target, targetOffset, length);
  }
  for (; index < length; index++) target[targetOffset + index] = source[sourceOffset + index];
}

/** Says how many bytes it could copy. */
function copyWords(
  source: Uint8Array,
  sourceOffset: number,
  target: Uint8Array,
  targetOffset: number,
  length: number,
): number {
  const from = wordViews.get(source);
  const to = wordViews.get(target);
  if (from === undefined || to === undefined) return 0;
  const count = length - length % STRIDE;
  for (let index = 0; index < count; index += STRIDE) {
    to.setInt32(targetOffset + index, from.getInt32(sourceOffset + index, true), true);
    to.setInt32(targetOffset + index + 4, from.getInt32(sourceOffset + index + 4, true), true);
  }
  return count;
}

/** Of the bytes from `start` up to `end`. */
export function exclusiveOr(bytes: Uint8Array, start: number, end: number): number {
  const view = end - start >= LONG_RUN ? wordViews.get(bytes) : undefined;
  let sum = 0;
  let index = start;
  if (view !== undefined) {
    for (; index + STRIDE <= end; index += STRIDE) {
      sum ^= view.getInt32(index, true) ^ view.getInt32(index + 4, true);
    }
  }
  for (; index < end; index++) sum ^= bytes[index];
  return (sum ^ sum >> 8 ^ sum >> 16 ^ sum >> 24) & 0xff;
}

/** A buffer that is filled from the front. Its owner checks `room`: overfilling it is a bug. */
export class FixedBuffer {
  readonly bytes: Uint8Array;
  length = 0;

  constructor(capacity: number) {
    this.bytes = allocateBytes(capacity);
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
    const start = this.claim(2);
    this.bytes[start] = value >> 8;
    this.bytes[start + 1] = value;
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
    if (count > this.room) this.overflow(count);
    const start = this.length;
    this.length += count;
    return start;
  }

  /** Apart from `claim`, to keep that small enough to inline everywhere. */
  private overflow(count: number): never {
    throw new RangeError(`${count} more bytes overflow a buffer of ${this.bytes.length}`);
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
