/** As much of the Protocol Buffers wire format as Tron and Cosmos transactions need. */
import * as packed from "micro-packed";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { LENGTH, VARINT } from "./varint.ts";

const Wire = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 } as const;
const WIRE_BITS = 3;
const BYTES = packed.bytes(LENGTH);

export type Field = readonly [number: number, value: bigint | string | Uint8Array];

/** Zeros and empty values are left out, as the chains' own encoders do. */
export function encodeMessage(...fields: Field[]): Uint8Array {
  return concatenate(fields.flatMap(([number, value]) => {
    const key = (wire: number): Uint8Array => LENGTH.encode(number << WIRE_BITS | wire);
    if (typeof value === "bigint") return value ? [key(Wire.varint), VARINT.encode(value)] : [];
    const bytes = typeof value === "string" ? encodeUtf8(value) : value;
    return bytes.length > 0 ? [key(Wire.bytes), BYTES.encode(bytes)] : [];
  }));
}

/** Reads every value of a string, bytes or message field, and steps over the other fields. */
export function valuesOf(wanted: number): packed.CoderType<Uint8Array[]> {
  return packed.wrap({
    encodeStream(writer, values): void {
      for (const value of values) writer.bytes(encodeMessage([wanted, value]));
    },
    decodeStream(reader): Uint8Array[] {
      const values: Uint8Array[] = [];
      while (!reader.isEnd()) {
        const key = LENGTH.decodeStream(reader);
        const wire = key % 2 ** WIRE_BITS;
        if (wire === Wire.bytes) {
          const value = BYTES.decodeStream(reader);
          if (key >>> WIRE_BITS === wanted) values.push(value);
        } else if (wire === Wire.varint) VARINT.decodeStream(reader);
        else if (wire === Wire.fixed64) reader.bytes(8);
        else if (wire === Wire.fixed32) reader.bytes(4);
        else throw reader.err(`there is no wire type ${wire}`);
      }
      return values;
    },
  });
}
