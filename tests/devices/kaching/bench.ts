/** A terminal made from the Bitcoin SV SDK, which shares no code with the card or its driver. */

import { P2PKH, PrivateKey, Script, Spend, Transaction, Utils } from "@bsv/sdk";
import assert from "node:assert/strict";
import { device } from "../../../devices/kaching/mod.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { simulate } from "../../support/simulation.ts";

export const SELECT = "00 A4 04 00 0A A0000008194B43E282BF";
export const [MORE, META_KEY, SIGN, HASH, COMMIT] = [1, 2, 4, 5, 6].map((n) => `80${n}0 0000 00`);
export const TERMINAL_KEY = new PrivateKey(7);
export const TERMINAL_SCRIPT = new P2PKH().lock(TERMINAL_KEY.toAddress());

const withLength = (data) => (data.length / 2).toString(16).padStart(2, "0") + data;

export function request(amount, pin = "1234") {
  const bytes = new Uint8Array(BigInt64Array.of(BigInt(amount)).buffer);
  const code = new TextEncoder().encode(pin).toHex();
  return `8010 0000 ${withLength(bytes.toHex() + withLength(code))} 00`;
}

/** Runs each input's script in the SDK's interpreter, and gives the fee. */
export function verify(raw, coins) {
  const { version, inputs, outputs, lockTime } = Transaction.fromHex(raw);
  let fee = -outputs.reduce((sum, { satoshis }) => sum + satoshis, 0);
  inputs.forEach((input, inputIndex) => {
    const name = `${input.sourceTXID}:${input.sourceOutputIndex}`;
    const coin = coins.find(({ outpoint }) => outpoint === name);
    const spend = new Spend({
      ...input,
      sourceSatoshis: coin.amount,
      lockingScript: Script.fromHex(coin.script),
      transactionVersion: version,
      otherInputs: inputs.toSpliced(inputIndex, 1),
      inputSequence: input.sequence,
      inputIndex,
      outputs,
      lockTime,
    });
    assert.ok(spend.validate());
    assert.equal(input.unlockingScript.chunks[0].data.at(-1), 0x41);
    fee += coin.amount;
  });
  return fee;
}

/** Puts a signed input of the terminal's first, and gives the coin that it spends. */
export async function addOwnInput(transaction, satoshis) {
  const source = new Transaction(1, [], [{ satoshis, lockingScript: TERMINAL_SCRIPT }]);
  const input = { sourceTransaction: source, sourceOutputIndex: 0, sequence: 0xffffffff };
  transaction.inputs.unshift(input);
  input.unlockingScript = await new P2PKH().unlock(TERMINAL_KEY).sign(transaction, 0);
  return { outpoint: `${source.id("hex")}:0`, amount: satoshis, script: TERMINAL_SCRIPT.toHex() };
}

/** Without the bytes that the SDK remembers from parsing it. */
export const serialise = ({ version, inputs, outputs, lockTime }) =>
  new Transaction(version, inputs, outputs, lockTime).toHex();

/** A selected card. APDUs and answers are hex. */
export async function bench(settings = {}, options = {}) {
  const card = await simulate(device, settings, options);
  const client = new CardClient(card.port);
  async function send(apdu) {
    const { data, status } = await client.transmit(hex(apdu));
    return data.toHex() + status.toString(16);
  }
  async function data(apdu) {
    const answer = await send(apdu);
    assert.equal(answer.slice(-4), "9000", card.notes.at(-1));
    return answer.slice(0, -4);
  }
  async function drain(first, next) {
    let all = await data(first);
    for (let chunk; (chunk = await data(next));) all += chunk;
    return all;
  }
  const template = async (...args) => Transaction.fromHex(await drain(request(...args), MORE));
  /** A template with the terminal's output in front. */
  async function sale(amount, pin?) {
    const transaction = await template(amount, pin);
    transaction.outputs.unshift({ satoshis: amount - 50, lockingScript: TERMINAL_SCRIPT });
    return transaction;
  }
  /** Gives the first status that is not 9000, or else the last. */
  async function write(transaction, size = 255) {
    const raw = typeof transaction === "string" ? transaction : serialise(transaction);
    for (let start = 0; start < raw.length; start += 2 * size) {
      const status = await send(`8030 0000 ${withLength(raw.slice(start, start + 2 * size))}`);
      if (status !== "9000") return status;
    }
    return "9000";
  }
  async function sign(transaction) {
    const reader = new Utils.Reader(Utils.toArray(await drain(SIGN, SIGN), "hex"));
    while (!reader.eof()) {
      const input = transaction.inputs[reader.readVarIntNum()];
      input.unlockingScript = Script.fromBinary(reader.read(reader.readVarIntNum()));
    }
  }
  async function commit(transaction) {
    const raw = serialise(transaction);
    assert.equal(await data(HASH), Utils.toHex(Transaction.fromHex(raw).hash()));
    await data(COMMIT);
    return raw;
  }
  async function cutPower() {
    card.powerCycle();
    await card.port.reset();
    await data(SELECT);
  }
  const inspect = (secrets = false) => device.inspect(card.board.storage, { secrets });
  const coins = () => inspect().coins.map((coin) => ({ ...coin, script: inspect().script }));
  await data(SELECT);
  const steps = { template, sale, write, sign, commit };
  return Object.assign(card, { send, data, ...steps, cutPower, inspect, coins });
}
