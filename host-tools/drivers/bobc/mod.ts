import { PIN_FIELD, PUK_FIELD } from "../../../devices/bobc/settings.ts";
import { balanceOf, withTransactionId } from "../../../devices/bobc/sources.ts";
import { totalOf } from "../../../devices/bobc/terms.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { BobcClient } from "./client.ts";
import { fund, loadTransaction } from "./funding.ts";
import { pay } from "./paying.ts";
import * as terminal from "./terminal.ts";

const status = defineOperation({
  summary: "read the card's address, limits, sources and waiting charge",
  parameters: {},
  async run({ port }) {
    const card = new BobcClient(port);
    const sources = await card.sources();
    const waiting = await card.waitingCharge();
    return {
      network: await card.integer("Network"),
      protocol: await card.integer("Protocol"),
      decimals: await card.integer("Decimals"),
      wantsData: await card.integer("WantData") === 1,
      address: await card.text("Addresses"),
      balance: balanceOf(sources),
      maxAmount: await card.maxAmount(),
      waitingCharge: totalOf(waiting),
      waitingReset: waiting.isReset === 1,
      maxSources: await card.integer("MaxSources"),
      sources: sources.map(withTransactionId),
      debug: await card.text("Debug"),
    };
  },
});

const cancel = defineOperation({
  summary: "clear the waiting charge, with a charge of nothing and the PIN",
  parameters: { pin: PIN_FIELD },
  async run({ port }, { pin }) {
    await terminal.cancel(new BobcClient(port), pin);
    return { cancelled: true };
  },
});

const resetPin = defineOperation({
  summary: "set a new PIN with the PUK",
  parameters: {
    "new-pin": { summary: "the PIN to set", format: PIN_FIELD.format, secret: true },
    puk: PUK_FIELD,
  },
  async run({ port }, values) {
    const card = new BobcClient(port);
    await card.unlock();
    await card.resetPin(values.puk, values["new-pin"]);
    return { changed: true };
  },
});

const dumpSources = defineOperation({
  summary: "make the card forget its unspent sources",
  parameters: {},
  async run({ port }) {
    const card = new BobcClient(port);
    const sources = await card.sources();
    await card.dumpSources();
    return { forgotten: sources.map(withTransactionId) };
  },
});

export const driver: Driver = {
  operations: {
    status,
    fund,
    load: loadTransaction,
    pay,
    cancel,
    "reset-pin": resetPin,
    "dump-sources": dumpSources,
  },
  loadExercise: () => import("./exercise.ts"),
};
