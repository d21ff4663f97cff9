/** The pieces of Binary Canonical Serialization that Aptos and Sui have in common. */
import * as packed from "micro-packed";
import { LENGTH } from "./varint.ts";

const ADDRESS_BYTES = 32;
const MAX_TYPE_DEPTH = 16;
const Tag = { vector: 6, struct: 7 } as const;
const PRIMITIVE_TAGS = [0, 1, 2, 3, 4, 5, 8, 9, 10];

export const ADDRESS = packed.bytes(ADDRESS_BYTES);
export const BYTES = packed.bytes(LENGTH);
export const NAME = packed.string(LENGTH);
export const NOTHING = packed.bytes(0);
export const TYPE = typeCoder(MAX_TYPE_DEPTH);

export function list<Item>(item: packed.CoderType<Item>): packed.CoderType<Item[]> {
  return packed.array(LENGTH, item);
}

/** For values that are only stepped over. */
export function oneOf(variants: Record<number, unknown>): packed.CoderType<unknown> {
  return packed.tag(packed.U8, variants as never) as unknown as packed.CoderType<unknown>;
}

/** Addresses are numbers: `0x1` and its form in 64 digits are the same. */
export function normaliseAddress(address: string): string {
  return address.toLowerCase().replace(/^(0x)?0*/, "");
}

function typeCoder(depth: number): packed.CoderType<unknown> {
  const primitives = Object.fromEntries(PRIMITIVE_TAGS.map((tag) => [tag, NOTHING]));
  if (depth === 0) return oneOf(primitives);
  const inner = typeCoder(depth - 1);
  const struct = packed.tuple([ADDRESS, NAME, NAME, list(inner)]);
  return oneOf({ ...primitives, [Tag.vector]: inner, [Tag.struct]: struct });
}
