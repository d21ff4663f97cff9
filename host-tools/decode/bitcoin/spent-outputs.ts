/** The outputs that a transaction spends, as `--spent` gives them. */

import { viewOf } from "../../../firmware/codec/bytes.ts";
import { parseHex } from "../../../firmware/codec/hex.ts";
import type { Input, Output } from "../../../firmware/coins/bitcoin-transaction.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import { readText } from "../../system/files.ts";
import { DecodeError } from "../format.ts";
import { inputOf } from "../input.ts";
import { readAddress } from "./address.ts";
import { formatHash, HASH_BYTES, readerOf } from "./reader.ts";
import { MAX_SATOSHIS, readTransaction } from "./transaction.ts";

const FORMS = "SATOSHIS:SCRIPT, SATOSHIS:ADDRESS, a whole transaction in hex, or @FILE";

/** Whole transactions go to the inputs that name them, and lone outputs to the rest, in order. */
export function spentOutputs(inputs: readonly Input[], given: readonly string[]): Output[] {
  const words = given.flatMap((word) =>
    word.startsWith("@") ? readText(word.slice(1)).match(/\S+/g) ?? [] : [word]
  );
  const lone = words.filter((word) => word.includes(":")).map(explaining(parseOutput)).values();
  const parents = new Map(words.filter((word) => !word.includes(":")).map(explaining(parseParent)));
  const spent = inputs.map(({ outpoint }, index) => {
    const id = formatHash(outpoint.subarray(0, HASH_BYTES));
    const position = viewOf(outpoint).getUint32(HASH_BYTES, true);
    const output = parents.has(id) ? parents.get(id)![position] : lone.next().value;
    if (output) return output;
    throw new UsageError(`--spent lacks what input ${index} spends: output ${position} of ${id}`);
  });
  if (lone.next().done) return spent;
  throw new UsageError("--spent gives more outputs than the transaction has inputs");
}

function parseOutput(word: string): Output {
  const [, amount, lock] = /^(\d{1,16}):(.*)$/.exec(word) ?? [];
  if (!amount || BigInt(amount) > MAX_SATOSHIS) throw new UsageError(`--spent takes ${FORMS}`);
  const script = parseHex(lock) ?? readAddress(lock).script;
  if (!script) throw new UsageError(`--spent: ${quote(lock)} is neither hex nor a sound address`);
  return { amount: BigInt(amount), script };
}

function parseParent(word: string): [string, Output[]] {
  const reader = readerOf(inputOf(word));
  const { id, outputs } = readTransaction(reader);
  reader.expectEnd("the transaction");
  return [formatHash(id), outputs];
}

/** An offset alone would be taken for one in the transaction that is being decoded. */
function explaining<Result>(parse: (word: string) => Result): (word: string) => Result {
  return (word) => {
    try {
      return parse(word);
    } catch (error) {
      if (!(error instanceof DecodeError)) throw error;
      throw new UsageError(`--spent takes ${FORMS}; in ${quote(word)}, ${error.message}`);
    }
  };
}
