import { COINS, countEntries, PIN, readEntries } from "../../../devices/kaching/memory.ts";
import { AID, CLASS, encodeRequest, Instruction } from "../../../devices/kaching/protocol.ts";
import { FACTORY_PIN } from "../../../devices/kaching/settings.ts";
import { totalOf } from "../../../devices/kaching/wallet.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { pingApplet, presentWrongPin } from "../card-exercise.ts";
import { CardClient } from "../card.ts";
import type { Exercise } from "../exercise.ts";
import { type Order, transact } from "./terminal.ts";
import { PaymentWatch } from "./watch.ts";

const SALE: Order = {
  amount: 600_000,
  pin: encodeUtf8(FACTORY_PIN),
  fee: 100,
  "meta-key": true,
  "chunk-size": 128,
};

const WRONG_PIN = {
  cla: CLASS,
  ins: Instruction.getTemplate,
  data: encodeRequest({ amount: SALE.amount, pin: encodeUtf8("0000") }),
};

export const exercise: Exercise = {
  // Small enough that the sale's template and its signatures both come in pieces.
  settings: { "chunk-size": "120" },

  async tour(session) {
    const card = new CardClient(session.port);
    await card.select(AID);
    await presentWrongPin(card, WRONG_PIN);
    await transact(session, SALE);
    const withoutPin = { ...SALE, pin: new Uint8Array(), "meta-key": false };
    await transact(session, { ...withoutPin, amount: -SALE.amount });
    await transact(session, { ...withoutPin, amount: 0 });
  },

  ping: (session) => pingApplet(session, AID),

  counters: (storage) => ({
    transactions: countEntries(storage),
    blocked: Number(PIN.triesLeft(storage) === 0),
  }),

  audit(storage) {
    const entries = [...readEntries(storage)];
    if (new Set(entries.map(({ txid }) => txid)).size < entries.length) {
      return "a transaction was committed twice";
    }
    const balance = entries.reduce((sum, { amount }) => sum - amount, 0);
    return balance === totalOf(COINS.require(storage))
      ? undefined
      : "the coins do not add up to the journal";
  },

  watch: (board, broken) => new PaymentWatch(board, broken),
};
