/** Numbers in groups of seven bits, low group first, as Protocol Buffers, BCS and Solana write. */
import * as packed from "micro-packed";

const MORE = 0x80;
const GROUP_BITS = 7n;
const MAX_BITS = 64n;
const MAX_LENGTH = 2n ** 32n - 1n;

export const VARINT = packed.wrap<bigint>({
  encodeStream(writer, value): void {
    for (; value >= MORE; value >>= GROUP_BITS) writer.byte(Number(value % BigInt(MORE)) | MORE);
    writer.byte(Number(value));
  },
  decodeStream(reader): bigint {
    let value = 0n;
    for (let shift = 0n; shift < MAX_BITS; shift += GROUP_BITS) {
      const byte = reader.byte();
      value |= BigInt(byte & ~MORE) << shift;
      if (byte < MORE) return value;
    }
    throw reader.err(`a number is over ${MAX_BITS} bits`);
  },
});

export const LENGTH = packed.wrap<number>({
  encodeStream: (writer, length): void => VARINT.encodeStream(writer, BigInt(length)),
  decodeStream(reader): number {
    const length = VARINT.decodeStream(reader);
    if (length > MAX_LENGTH) throw reader.err("a length is over 32 bits");
    return Number(length);
  },
});
