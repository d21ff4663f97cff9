/** Protocol Buffers as Brabocoin writes them: fields in order, with zeros left out. */

import { formatHexNumber } from "../../../firmware/codec/hex.ts";
import { Cursor } from "../cursor.ts";
import { exactly } from "../numbers.ts";

/** The network's own limit on a block is 10,000 bytes. */
const MAX_BYTES = 256 * 1024;
const Wire = { varint: 0, bytes: 2 } as const;
const WIRE_BITS = 3;
const MORE = 0x80;
const GROUP_BITS = 7n;
const MAX_BITS = 64n;

type Explain<Value> = (value: Value) => string | undefined;

/** The fields that lie between the cursor and `end`. Each is noted with its key and length. */
export class Message {
  private constructor(readonly cursor: Cursor, private readonly end: number) {}

  /** Has `read` take all of `bytes` as one message. */
  static read<Result>(bytes: Uint8Array, read: (message: Message) => Result): Result {
    const cursor = new Cursor(bytes);
    if (bytes.length === 0) cursor.fail("there is nothing to read");
    if (bytes.length > MAX_BYTES) cursor.fail(`the limit is ${MAX_BYTES} bytes`, MAX_BYTES);
    return new Message(cursor, bytes.length).whole(read);
  }

  integer(number: number, name: string, bits: 32 | 64, explain?: Explain<bigint>): bigint {
    const { offset } = this.cursor;
    const value = this.takeKey(number, Wire.varint) ? BigInt.asIntN(64, this.varint(name)) : 0n;
    if (value !== BigInt.asIntN(bits, value)) {
      this.cursor.fail(`${name} is over ${bits} bits`, offset);
    }
    this.cursor.note(name, offset, { value: exactly(value), meaning: explain?.(value) });
    return value;
  }

  bytes(number: number, name: string): Uint8Array {
    const { offset } = this.cursor;
    const bytes = this.takeBytes(number, name);
    this.cursor.note(name, offset, { value: bytes.toHex() });
    return bytes;
  }

  /** A hash is a message of its own, whose one field is the bytes. */
  hash(number: number, name: string, explain?: Explain<Uint8Array>): Uint8Array {
    const { offset } = this.cursor;
    const bytes = this.takeKey(number, Wire.bytes)
      ? this.inner(name).whole((hash) => hash.takeBytes(1, name))
      : new Uint8Array();
    this.cursor.note(name, offset, { value: bytes.toHex(), meaning: explain?.(bytes) });
    return bytes;
  }

  repeated<Item>(number: number, name: string, read: (item: Message) => Item): Item[] {
    const items: Item[] = [];
    while (this.hasKey(number, Wire.bytes)) {
      items.push(this.cursor.group(`${name} ${items.length}`, () => {
        this.takeKey(number, Wire.bytes);
        return this.inner("it").whole(read);
      }));
    }
    return items;
  }

  /** Notes a value that is worked out, and so lies nowhere. */
  derive(name: string, value: string): void {
    this.cursor.fields.push({ name, value });
  }

  private get remaining(): number {
    return this.end - this.cursor.offset;
  }

  private whole<Result>(read: (message: Message) => Result): Result {
    const result = read(this);
    if (this.remaining === 0) return result;
    this.cursor.fail(`no field with the key ${formatHexNumber(this.cursor.peek()!)} belongs here`);
  }

  private inner(name: string): Message {
    const length = this.length(name);
    return new Message(this.cursor, this.cursor.offset + length);
  }

  private hasKey(number: number, wire: number): boolean {
    return this.remaining > 0 && this.cursor.peek() === (number << WIRE_BITS | wire);
  }

  private takeKey(number: number, wire: number): boolean {
    const present = this.hasKey(number, wire);
    if (present) this.cursor.take("the key", 1);
    return present;
  }

  private takeBytes(number: number, name: string): Uint8Array {
    return this.cursor.take(name, this.takeKey(number, Wire.bytes) ? this.length(name) : 0);
  }

  private length(name: string): number {
    const { offset } = this.cursor;
    const length = this.varint(name);
    if (length <= this.remaining) return Number(length);
    this.cursor.fail(`${name} claims ${length} bytes, with ${this.remaining} left`, offset);
  }

  private varint(name: string): bigint {
    const { offset } = this.cursor;
    let value = 0n;
    for (let shift = 0n; shift < MAX_BITS; shift += GROUP_BITS) {
      if (this.remaining === 0) this.cursor.fail(`${name} is cut short`, offset);
      const [byte] = this.cursor.take(name, 1);
      value |= BigInt(byte & ~MORE) << shift;
      if (byte < MORE && value >> MAX_BITS === 0n) return value;
      if (byte < MORE) break;
    }
    this.cursor.fail(`${name} has a number of over ${MAX_BITS} bits`, offset);
  }
}
