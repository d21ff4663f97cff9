import { sha256 } from "@noble/hashes/sha2.js";
import { createBase58check } from "@scure/base";
import { type Address, HASH160_BYTES, isPayable } from "../../../devices/bobc/address.ts";
import { MAX_SATOSHIS } from "../../../devices/bobc/amount.ts";
import { type Format, integer } from "../../../firmware/fields.ts";

export const SATOSHIS = integer(0, MAX_SATOSHIS);

export const ADDRESS: Format<Address> = {
  expects: "a Bitcoin address that starts with 1 or 3, with the right checksum",
  parse(text) {
    try {
      const bytes = createBase58check(sha256).decode(text);
      const address = { type: bytes[0], hash: bytes.subarray(1).toHex() };
      return bytes.length === 1 + HASH160_BYTES && isPayable(address) ? address : undefined;
    } catch {
      return undefined;
    }
  },
};
