/** What a terminal may do to a template: add inputs and outputs of its own, anywhere. */

import { equalBytes } from "../../firmware/codec/bytes.ts";
import type { Transaction } from "../../firmware/coins/bitcoin-transaction.ts";
import { describeOutpoint } from "./bitcoin-sv.ts";
import type { Coin } from "./memory.ts";
import { MAX_MONEY } from "./protocol.ts";

/** How `written` departs from the template of a card that holds `coins`, if it does. */
export function findDeparture(
  template: Transaction,
  written: Transaction,
  coins: readonly Coin[],
): string | undefined {
  if (written.version !== template.version) return "it changes the version";
  if (written.lockTime !== template.lockTime) return "it changes the lock time";
  return findInInputs(template, written, coins) ?? findInOutputs(template, written);
}

export function addsUnsignedInput(template: Transaction, written: Transaction): boolean {
  const offered = new Set(template.inputs.map(({ outpoint }) => outpoint.toHex()));
  return written.inputs.some(({ outpoint, script }) =>
    script.length === 0 && !offered.has(outpoint.toHex())
  );
}

function findInInputs(
  template: Transaction,
  written: Transaction,
  coins: readonly Coin[],
): string | undefined {
  const inputs = new Map(written.inputs.map((input) => [input.outpoint.toHex(), input]));
  if (inputs.size < written.inputs.length) return "it spends one coin twice";
  for (const { outpoint, sequence } of template.inputs) {
    const kept = inputs.get(outpoint.toHex());
    const name = `input ${describeOutpoint(outpoint)}`;
    if (kept === undefined) return `it lacks ${name}`;
    if (kept.sequence !== sequence) return `it changes the sequence number of ${name}`;
    inputs.delete(outpoint.toHex());
  }
  const taken = coins.some(({ outpoint }) => inputs.has(outpoint));
  return taken ? "it spends a coin that the card did not offer" : undefined;
}

/** A template has one output at most, so no output of `written` can stand for two. */
function findInOutputs(template: Transaction, { outputs }: Transaction): string | undefined {
  const lost = template.outputs.find(({ amount, script }) =>
    !outputs.some((output) => output.amount === amount && equalBytes(output.script, script))
  );
  if (lost) return `it lacks the output of ${lost.amount} satoshis to the card`;
  const total = outputs.reduce((sum, { amount }) => sum + amount, 0n);
  return total > MAX_MONEY ? "it pays out more satoshis than exist" : undefined;
}
