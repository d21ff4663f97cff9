import { encodeTransaction } from "../../firmware/coins/bitcoin-transaction.ts";
import type { Address } from "./address.ts";
import { payTo, unsignedTransaction } from "./payment.ts";

/** A transaction that pays `address` from `origin`, a made-up hash. No real chain can hold it. */
export function mintTestCoins(
  address: Address,
  coins: readonly number[],
  origin: Uint8Array,
): Uint8Array {
  const outputs = coins.map((satoshis) => payTo(address, satoshis));
  return encodeTransaction(unsignedTransaction([{ hash: origin.toHex(), output: 0 }], outputs));
}
