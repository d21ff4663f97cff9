import { DecodeError, type Field } from "./format.ts";

/** Walks bytes, noting each field's place. It never reads, or allocates, past their end. */
export class Cursor {
  /** What has been noted so far, in the innermost group that is open. */
  fields: Field[] = [];
  private position = 0;
  private readonly groups: string[] = [];

  /** `base` is the offset of `bytes` in the whole input. */
  constructor(private readonly bytes: Uint8Array, private readonly base = 0) {}

  get offset(): number {
    return this.base + this.position;
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  peek(ahead = 0): number | undefined {
    return this.bytes[this.position + ahead];
  }

  /** The bytes from an earlier offset up to here. */
  since(offset: number): Uint8Array {
    return this.bytes.subarray(offset - this.base, this.position);
  }

  /** Takes bytes without noting a field. `name` is for the error. */
  take(name: string, length: number): Uint8Array {
    if (length > this.remaining) {
      this.fail(`${name} needs ${countOfBytes(length)}, with ${this.remaining} left`);
    }
    return this.bytes.subarray(this.position, this.position += length);
  }

  /** Notes a field that runs from an earlier offset up to here. */
  note(name: string, offset: number, content: Pick<Field, "value" | "meaning" | "fields">): void {
    this.fields.push({ name, offset, length: this.offset - offset, ...content });
  }

  hex(name: string, length: number, meaning?: string): Uint8Array {
    const bytes = this.take(name, length);
    this.note(name, this.offset - length, { value: bytes.toHex(), meaning });
    return bytes;
  }

  /** Notes what `read` notes as the parts of one field. */
  group<Result>(name: string, read: () => Result): Result {
    const { fields: outer, offset } = this;
    const fields = this.fields = [];
    this.groups.push(name);
    const result = read();
    this.groups.pop();
    this.fields = outer;
    this.note(name, offset, { fields });
    return result;
  }

  expectEnd(what: string): void {
    if (this.remaining > 0) this.fail(`${what} ends with ${countOfBytes(this.remaining)} left`);
  }

  fail(reason: string, offset = this.offset): never {
    throw new DecodeError(offset, [...this.groups, reason].join(": "));
  }
}

export function countOfBytes(count: number): string {
  return count === 1 ? "1 byte" : `${count} bytes`;
}
