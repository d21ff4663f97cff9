import { NETWORK } from "../../../devices/bobc/address.ts";
import { toAmount } from "../../../devices/bobc/amount.ts";
import { HASH_BYTES } from "../../../devices/bobc/blocks.ts";
import { HABITS, SOURCES, SPENT } from "../../../devices/bobc/memory.ts";
import { AID } from "../../../devices/bobc/protocol.ts";
import { PIN_FIELD, PUK_FIELD } from "../../../devices/bobc/settings.ts";
import type { Terms } from "../../../devices/bobc/terms.ts";
import { mintTestCoins } from "../../../devices/bobc/test-coins.ts";
import { pingApplet } from "../card-exercise.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { BobcClient } from "./client.ts";
import { cancel, load, NOTHING, sell } from "./terminal.ts";
import { mineTestBlock } from "./test-block.ts";
import { PaymentWatch } from "./watch.ts";

const [PIN, PUK] = [PIN_FIELD, PUK_FIELD].map((field) => Number(field.default));
const ZERO_BITS = 4;
/** Enough outputs to take two packets. */
const COINS = Array.from({ length: 6 }, () => 600_000);
/** It takes two coins, so that its payment takes two packets too. */
const SALE: Terms = {
  amount: toAmount(1_000_000),
  fee: toAmount(1000),
  terminalAmount: toAmount(6000),
  receiver: { type: NETWORK.keyHash, hash: "11".repeat(20) },
  terminal: { type: NETWORK.scriptHash, hash: "22".repeat(20) },
};

export const exercise: Exercise = {
  settings: { "difficulty-floor": String(ZERO_BITS), "unlock-time": "10" },

  async tour({ port }) {
    const card = new BobcClient(port);
    await card.text("Debug");
    for (const name of ["Network", "Protocol", "Decimals", "WantData", "MaxSources"] as const) {
      await card.integer(name);
    }
    await card.maxAmount();
    await refill(card);
    await card.requestPayment(SALE);
    await cancel(card, PIN);
    await card.resetPin(PUK, PIN);
    await sell(card, SALE, PIN);
  },

  detours: [leaveMidPayment, payWithoutPin],
  ping: (session) => pingApplet(session, AID),
  counters: (storage) => ({ payments: HABITS.require(storage).payments }),

  audit(storage) {
    const known = [...SOURCES.require(storage), ...SPENT.require(storage)];
    const distinct = new Set(known.map(({ hash, output }) => `${hash}:${output}`));
    return distinct.size < known.length
      ? "a source is held twice, or after it was spent"
      : undefined;
  },

  watch: (board, broken) => new PaymentWatch(board, broken),
};

async function refill(card: BobcClient): Promise<void> {
  await card.dumpSources();
  const coins = mintTestCoins(await card.address(), COINS, new Uint8Array(HASH_BYTES));
  await load(card, coins, mineTestBlock(coins, ZERO_BITS));
}

/** The card is torn away after one packet, and the next terminal charges it again or resets it. */
async function leaveMidPayment({ port }: Session): Promise<void> {
  const card = new BobcClient(port);
  await refill(card);
  await card.requestPayment(SALE);
  for (const next of [SALE, NOTHING]) {
    await card.unlock();
    await card.givePin(PIN);
    await port.reset?.();
    await card.requestPayment(next);
  }
}

async function payWithoutPin({ port }: Session): Promise<void> {
  const card = new BobcClient(port);
  for (const pin of [PIN, PIN, 0]) await sell(card, SALE, pin);
}
