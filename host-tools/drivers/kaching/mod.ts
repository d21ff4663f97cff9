import { sha256 } from "@noble/hashes/sha2.js";
import { createBase58check } from "@scure/base";
import { BITCOIN_SV, describeOutpoint, outpointOf } from "../../../devices/kaching/bitcoin-sv.ts";
import { MAX_MONEY } from "../../../devices/kaching/protocol.ts";
import { FACTORY_PIN, pinFormat, SECRET_KEY } from "../../../devices/kaching/settings.ts";
import { MAX_SHORT_DATA } from "../../../firmware/card/apdu.ts";
import { encodeTransaction } from "../../../firmware/coins/bitcoin-transaction.ts";
import { BOOLEAN, type Format, integer } from "../../../firmware/fields.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { KachingClient } from "./client.ts";
import { type TerminalCoin, transact } from "./terminal.ts";

const KEY_HASH_BYTES = 20;

/** Gives the script that pays it. */
const ADDRESS: Format<Uint8Array> = {
  expects: "a Bitcoin SV address that starts with 1, m or n",
  parse(text) {
    try {
      const [version, ...hash] = createBase58check(sha256).decode(text);
      const known = Object.values(BITCOIN_SV).some(({ keyHash }) => keyHash === version);
      if (!known || hash.length !== KEY_HASH_BYTES) return undefined;
      return Uint8Array.fromHex(`76a914${Uint8Array.from(hash).toHex()}88ac`);
    } catch {
      return undefined;
    }
  },
};

const COIN: Format<TerminalCoin> = {
  expects: "TXID:OUTPUT:SATOSHIS",
  parse(text) {
    const [, txid, output, satoshis = ""] = /^([0-9a-f]{64}):(\d{1,9}):(\d+)$/i.exec(text) ?? [];
    const amount = integer(1, MAX_MONEY).parse(satoshis);
    if (amount === undefined) return undefined;
    return { outpoint: outpointOf(Uint8Array.fromHex(txid).reverse(), Number(output)), amount };
  },
};

const AMOUNT = {
  summary: "satoshis to take from the card; a negative amount goes to it",
  format: integer(-MAX_MONEY, MAX_MONEY),
} as const;

const PIN = {
  summary: "the card's PIN, or nothing to go without",
  format: pinFormat(0),
  default: FACTORY_PIN,
  secret: true,
} as const;

const template = defineOperation({
  summary: "show the template that the card offers for an amount, and go no further",
  parameters: { amount: { ...AMOUNT, default: "0" }, pin: PIN },
  async run({ port }, request) {
    const card = await KachingClient.select(port);
    const offered = await card.getTemplate(request);
    return {
      inputs: offered.inputs.map(({ outpoint }) => describeOutpoint(outpoint)),
      outputs: offered.outputs.map(({ amount, script }) => (
        { amount: Number(amount), script: script.toHex() }
      )),
      template: encodeTransaction(offered).toHex(),
    };
  },
});

const pay = defineOperation({
  summary: "take a payment from the card, or make one to it, and give the signed transaction",
  parameters: {
    amount: AMOUNT,
    pin: PIN,
    to: { summary: "who is paid; the terminal if not given", format: ADDRESS, optional: true },
    fee: {
      summary: "satoshis for the miner, at the terminal's cost",
      format: integer(0, MAX_MONEY),
      default: "100",
    },
    coin: {
      summary: "a coin for the terminal to add; a test coin if one is needed and not given",
      format: COIN,
      optional: true,
    },
    key: {
      summary: "the terminal's key; a well-known test key if not given",
      format: SECRET_KEY,
      optional: true,
      secret: true,
    },
    "meta-key": {
      summary: "fetch the meta-key, and put it in an OP_RETURN output",
      format: BOOLEAN,
      default: "false",
    },
    "chunk-size": {
      summary: "bytes of the transaction in each command",
      format: integer(1, MAX_SHORT_DATA),
      default: String(MAX_SHORT_DATA),
    },
  },
  run: transact,
});

export const driver: Driver = {
  operations: { template, pay },
  loadExercise: () => import("./exercise.ts"),
};
