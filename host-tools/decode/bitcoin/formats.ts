/** Transactions, headers and blocks as formats. They begin alike, so they are told apart here. */

import { equalBytes } from "../../../firmware/codec/bytes.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { hexBytes, integer, parseAs } from "../../../firmware/fields.ts";
import {
  type Check,
  checkEqual,
  type Field,
  type Format,
  type Input,
  type Options,
  reads,
} from "../format.ts";
import { type Block, checkBlock, readBlock } from "./block.ts";
import { chosenNetwork } from "./chains.ts";
import { checkWork, type Header, HEADER_BYTES, readHeader } from "./header.ts";
import { merkleBranch, rootOfBranch } from "./merkle.ts";
import { formatHash, HASH_BYTES, MAX_BLOCK_BYTES, Reader, readerOf } from "./reader.ts";
import { explainDoubleSha256 } from "./sha256-steps.ts";
import { checkInputs } from "./spending.ts";
import { spentOutputs } from "./spent-outputs.ts";
import {
  checkForm,
  formatAmount,
  isCoinbase,
  type ReadTransaction,
  readTransaction,
  totalOf,
} from "./transaction.ts";

/** Version 1, 2 or 3, and then a count of inputs or the SegWit marker. */
const TRANSACTION_START = /^0[123]000000(0001|(?!00))/;
const MAX_BRANCH_LENGTH = 30;

export const transaction: Format = {
  recognises: (input) => kindOf(input) === "transaction",
  decode(input, options) {
    const reader = readerOf(input);
    const read = readTransaction(reader, chosenNetwork(options));
    reader.expectEnd("the transaction");
    const spending = checkSpending(read, options.all("spent"), reader.fields);
    return { fields: reader.fields, checks: [checkForm(read), ...spending] };
  },
};

export const header: Format = {
  recognises: (input) => kindOf(input) === "header",
  decode(input, options) {
    const reader = readerOf(input);
    const read = readHeader(reader);
    reader.expectEnd("the header");
    return {
      fields: [...reader.fields, ...hashingSteps(read, options)],
      checks: [checkWork(read), ...checkBranch(read, options)],
    };
  },
};

export const block: Format = {
  recognises: (input) => kindOf(input) === "block",
  decode(input, options) {
    const reader = readerOf(input);
    const read = readBlock(reader, chosenNetwork(options));
    const inclusion = checkInclusion(read, options.text("txid"), reader.fields);
    return {
      fields: [...reader.fields, ...hashingSteps(read.header, options)],
      checks: [...checkBlock(read), ...inclusion],
    };
  },
};

/** A damaged item is known by its start, so that its format can say what is wrong with it. */
function kindOf(input: Input): "transaction" | "header" | "block" | undefined {
  const bytes = input.bytes();
  const reader = new Reader(bytes);
  const isWholeTransaction = (): boolean =>
    reads(() => readTransaction(reader).inputs.length > 0 || reader.fail("no input")) &&
    reader.remaining === 0;
  if (bytes.length <= MAX_BLOCK_BYTES && isWholeTransaction()) return "transaction";
  if (startsWithHeader(bytes)) return bytes.length === HEADER_BYTES ? "header" : "block";
  return TRANSACTION_START.test(bytes.subarray(0, 6).toHex()) ? "transaction" : undefined;
}

function startsWithHeader(bytes: Uint8Array): boolean {
  if (bytes.length < HEADER_BYTES) return false;
  const read = readHeader(new Reader(bytes));
  const followsWork = read.target !== undefined && formatHash(read.previous).startsWith("00000");
  return followsWork || checkWork(read).ok === true;
}

/** Adds the fee to `fields`. */
function checkSpending(read: ReadTransaction, given: string[], fields: Field[]): Check[] {
  if (given.length === 0) {
    return isCoinbase(read) ? [] : [{ name: "signatures", ok: null, detail: "they need --spent" }];
  }
  const spent = spentOutputs(read.inputs, given);
  const fee = totalOf(spent) - totalOf(read.outputs);
  const ok = fee >= 0n;
  if (ok) fields.push({ name: "fee", value: Number(fee), meaning: formatAmount(fee) });
  const detail = ok ? undefined : `it pays ${formatAmount(-fee)} more than it spends`;
  return [{ name: "amounts", ok, detail }, ...checkInputs(read, spent)];
}

/** Adds the transaction's position and branch to `fields`. */
function checkInclusion(
  { transactions }: Block,
  txid: string | undefined,
  fields: Field[],
): Check[] {
  if (txid === undefined) return [];
  const leaf = parseHash("--txid", txid);
  const ids = transactions.map(({ id }) => id);
  const position = ids.findIndex((id) => equalBytes(id, leaf));
  if (position < 0) return [{ name: "inclusion", ok: false, detail: "no transaction has that id" }];
  const branch = merkleBranch(ids, position).map(formatHash).join();
  fields.push({ name: "position", value: position }, { name: "Merkle branch", value: branch });
  return [{ name: "inclusion", ok: true }];
}

function checkBranch({ merkleRoot }: Header, options: Options): Check[] {
  if (!["txid", "position", "branch"].some((name) => options.has(name))) return [];
  const [txid, place] = [options.text("txid"), options.text("position")];
  if (txid === undefined || place === undefined) {
    throw new UsageError("checking a Merkle branch takes --txid, --position and --branch");
  }
  const hashes = options.text("branch")?.match(/[^\s,]+/g) ?? [];
  if (hashes.length > MAX_BRANCH_LENGTH) {
    throw new UsageError(`--branch takes at most ${MAX_BRANCH_LENGTH} hashes`);
  }
  const branch = hashes.map((hash) => parseHash("--branch", hash));
  const position = parseAs("--position", integer(0, 2 ** branch.length - 1), place);
  const root = rootOfBranch(parseHash("--txid", txid), position, branch);
  return [checkEqual("root of the branch", formatHash(root), formatHash(merkleRoot))];
}

function hashingSteps({ bytes }: Header, options: Options): Field[] {
  return options.has("sha256") ? explainDoubleSha256(bytes) : [];
}

function parseHash(option: string, text: string): Uint8Array {
  return parseAs(option, hexBytes(HASH_BYTES), text).reverse();
}
