/** XRP Ledger transactions that have a destination. */
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { parseUnsignedRipple, signRippleFields } from "../../../firmware/coins/ripple.ts";
import { checkRecipients, readHex, type Request } from "./request.ts";

export function signRipple(request: Request): Uint8Array | Malformed {
  const bytes = readHex(request.data);
  if (bytes instanceof Malformed) return bytes;
  const transaction = parseUnsignedRipple(bytes, request.account.publicKey);
  if (transaction instanceof Malformed) return transaction;
  return checkRecipients([transaction.destination], request) ??
    signRippleFields(transaction, request.account.secret);
}
