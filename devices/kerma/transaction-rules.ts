import { ed25519 } from "@noble/curves/ed25519.js";
import { hex } from "../../firmware/codec/hex.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import {
  nameOf,
  type Outpoint,
  outpointsOf,
  signedBytes,
  totalOf,
  type Transaction,
} from "./objects.ts";
import { Rejection } from "./rejection.ts";
import { entryOf, outputAt, type StoredOutput } from "./store.ts";

/** RFC 8032's rules for encodings, in place of the library's laxer default. */
const STRICT = { zip215: false };

/** What can be told before anything is fetched. */
export function screenTransaction(transaction: Transaction): Rejection | undefined {
  const seen = new Set<string>();
  for (const outpoint of outpointsOf(transaction).map(nameOf)) {
    if (seen.has(outpoint)) {
      return new Rejection("INVALID_TX_CONSERVATION", `it spends ${outpoint} twice`);
    }
    seen.add(outpoint);
  }
  return undefined;
}

/** Gives the fee of a valid transaction. All that it spends from must be in storage. */
export function judgeTransaction(
  storage: StorageReader,
  transaction: Transaction,
): bigint | Rejection {
  if (!("inputs" in transaction)) return 0n;
  const outpoints = outpointsOf(transaction);
  const spent: StoredOutput[] = [];
  for (const outpoint of outpoints) {
    const output = outputAt(storage, nameOf(outpoint));
    if (output === undefined) return explainAbsence(storage, outpoint);
    spent.push(output);
  }
  const signed = signedBytes(outpoints, transaction.outputs);
  const forged = transaction.inputs
    .findIndex(({ sig }, at) => !ed25519.verify(hex(sig), signed, hex(spent[at].pubkey), STRICT));
  if (forged >= 0) {
    const reason = `input ${forged} is not signed by ${spent[forged].pubkey}`;
    return new Rejection("INVALID_TX_SIGNATURE", reason);
  }
  const [available, paid] = [totalOf(spent), totalOf(transaction.outputs)];
  if (paid <= available) return available - paid;
  return new Rejection("INVALID_TX_CONSERVATION", `it pays ${paid} picaker out of ${available}`);
}

function explainAbsence(storage: StorageReader, { txid, index }: Outpoint): Rejection {
  return entryOf(storage, txid)?.type === "block"
    ? new Rejection("INVALID_FORMAT", `it spends from ${txid}, which is a block`)
    : new Rejection("INVALID_TX_OUTPOINT", `transaction ${txid} has no output ${index}`);
}
