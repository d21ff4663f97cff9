import { NO_ADDRESS } from "../../../devices/bobc/address.ts";
import { MAX_SATOSHIS, toAmount } from "../../../devices/bobc/amount.ts";
import { DUST_LIMIT } from "../../../devices/bobc/protocol.ts";
import { PIN_FIELD } from "../../../devices/bobc/settings.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { addressOf, NETWORKS } from "../../../firmware/coins/bitcoin-address.ts";
import { parseTransaction } from "../../../firmware/coins/bitcoin-transaction.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { BOOLEAN, integer } from "../../../firmware/fields.ts";
import { defineOperation } from "../driver.ts";
import { BobcClient } from "./client.ts";
import { ADDRESS, SATOSHIS } from "./formats.ts";
import { DIFFICULTY, idOf } from "./funding.ts";
import { load, sell } from "./terminal.ts";
import { mineTestBlock } from "./test-block.ts";

export const pay = defineOperation({
  summary: "charge the card, give its PIN and collect the signed transaction",
  parameters: {
    to: { summary: "the merchant", format: ADDRESS },
    amount: {
      summary: "satoshis for the merchant, which are rounded to four or five digits",
      format: integer(DUST_LIMIT, MAX_SATOSHIS),
    },
    fee: { summary: "satoshis for the miner", format: SATOSHIS, default: "1000" },
    "terminal-amount": { summary: "satoshis for the terminal", format: SATOSHIS, default: "0" },
    terminal: { summary: "the terminal's address", format: ADDRESS, optional: true },
    pin: PIN_FIELD,
    mine: {
      summary: "put the payment in a test block, so that the card gets its change",
      format: BOOLEAN,
      default: "true",
    },
    difficulty: DIFFICULTY,
  },
  async run({ port }, values) {
    if (values["terminal-amount"] > 0 && values.terminal === undefined) {
      throw new UsageError("terminal-amount needs terminal, the address to pay it to");
    }
    const card = new BobcClient(port);
    const own = await card.text("Addresses");
    const { transaction, ...prompt } = await sell(card, {
      amount: toAmount(values.amount),
      fee: toAmount(values.fee),
      terminalAmount: toAmount(values["terminal-amount"]),
      receiver: values.to,
      terminal: values.terminal ?? NO_ADDRESS,
    }, values.pin);
    const outputs = outputsOf(transaction);
    const hasChange = outputs.some(({ address }) => address && own.split(":").includes(address));
    const change = values.mine && hasChange &&
      { change: await returnChange(card, transaction, values.difficulty) };
    return {
      ...prompt,
      txid: idOf(transaction),
      transaction: transaction.toHex(),
      outputs,
      ...change,
    };
  },
});

function outputsOf(bytes: Uint8Array): { address?: string; value: number }[] {
  const transaction = parseTransaction(bytes);
  if (transaction instanceof Malformed) throw new Failure(transaction.reason);
  return transaction.outputs.map(({ script, amount }) => (
    { address: addressOf(script, NETWORKS.BTC.main), value: Number(amount) }
  ));
}

/** The payment is made by now, so a failure is only reported: it must not hide the transaction. */
async function returnChange(card: BobcClient, payment: Uint8Array, bits: number): Promise<string> {
  try {
    await load(card, payment, mineTestBlock(payment, bits));
    return "back on the card";
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return `not on the card, since ${error.message}`;
  }
}
