import { MINUTE } from "../../../firmware/codec/calendar.ts";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { prepareSigning, sign } from "../coins.ts";
import { type Commands, type Context, type Outcome, Question, select } from "../command.ts";
import { invalid, Refusal } from "../errors.ts";
import { type Message, toBytes, toInteger } from "../message.ts";
import { checkSeeded } from "./system.ts";
import { loadWallet } from "./wallets.ts";

/** How long an approval waits for the transaction's next input. */
const APPROVAL_MILLISECONDS = MINUTE;
const SINGLE_INPUT_COINS = ["ETH", "XRP"];

export const SIGNING_COMMANDS: Commands = {
  SignTransaction: { access: "unlocked", run: signTransaction },
};

interface Order {
  readonly transaction: Uint8Array;
  /** From 1 to `inputs`. */
  readonly input: number;
  readonly inputs: number;
  readonly amount: bigint;
}

/** The user approves the first input. The others must follow in order, with the same outputs. */
function signTransaction(context: Context): Outcome {
  const { session, request, answers, hardware: { clock } } = context;
  const { approval } = session;
  session.approval = undefined;
  const stored = select(request, session.readVault().wallets);
  if (stored instanceof Refusal) return stored;
  const order = checkSeeded(context) ?? readOrder(request, stored.coin);
  if (order instanceof Refusal) return order;
  const { transaction, input, inputs, amount } = order;
  const wallet = loadWallet(stored);
  const signing = prepareSigning(wallet, transaction, input, amount);
  if (signing instanceof Malformed) return new Refusal("transactionFormat", signing.reason);

  if (input === 1 && answers.length === 0) return new Question("sign", signing.screen);
  const subject = [stored.coin, stored.address, inputs, signing.outputs].join(" ");
  const follows = approval?.subject === subject && approval.nextInput === input &&
    clock.now < approval.expires;
  if (input > 1 && !follows) {
    const note = `input ${input}/${inputs} is not the next of the transaction that was approved`;
    return new Refusal("transactionNotAllowed", note);
  }
  if (input < inputs) {
    const expires = clock.now + APPROVAL_MILLISECONDS;
    session.approval = { subject, nextInput: input + 1, expires };
  }
  return { Signature: formatHex(sign(wallet, signing.digest)) };
}

function readOrder(request: Message, coin: string): Order | Refusal {
  const { Tx: text, Input: position, Curve: curve = "SECP256K1" } = request;
  if (typeof text !== "string") return invalid("Tx", "text");
  if (curve !== "SECP256K1") return invalid("Curve", "SECP256K1");
  const match = typeof position === "string" ? /^(\d{1,4})\/(\d{1,4})$/.exec(position) : null;
  const [input, inputs] = [Number(match?.[1]), Number(match?.[2])];
  if (!(input >= 1 && input <= inputs)) return invalid("Input", 'like "1/4", counted from 1');
  if (inputs > 1 && SINGLE_INPUT_COINS.includes(coin)) return invalid("Input", `"1/1" for ${coin}`);
  const amount = toInteger(request.Amount ?? 0, 0, Number.MAX_SAFE_INTEGER);
  if (amount === undefined) return invalid("Amount", "a whole number of satoshis");
  const transaction = toBytes(text);
  if (transaction === undefined) return new Refusal("transactionFormat", "Tx must be bytes in hex");
  return { transaction, input, inputs, amount: BigInt(amount) };
}
