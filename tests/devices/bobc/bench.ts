/** A terminal in hex, which shares no layout and no Bitcoin code with the card. */

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { Address, OutScript, RawTx, Script, Transaction } from "@scure/btc-signer";
import { device } from "../../../devices/bobc/mod.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { simulate } from "../../support/simulation.ts";

/** The well-known address of the private key 1, uncompressed. */
export const OWN = "1EHNa6Q4Jz2uvNExL497mE43ikXhwF6kZm";
export const SHOP = "1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa";
export const APP = "3J98t1WpEZ73CNmQviecrnyiWrnqRhWNLy";
export const PIN = 1234;

export const number = (value, bytes) => value.toString(16).padStart(2 * bytes, "0");
export const zeros = (bytes) => "00".repeat(bytes);
export const reversed = (text) => hex(text).reverse().toHex();
export const errorIn = (block) => parseInt(block.slice(0, 4), 16);
const sha256 = (bytes) => createHash("sha256").update(bytes).digest();
export const hashOf = (text) => sha256(sha256(hex(text))).toString("hex");
const scriptOf = (address) => OutScript.encode(Address().decode(address));

function amountField(satoshis) {
  const exponent = Math.max(0, String(satoshis).length - 4);
  return number(satoshis / 10 ** exponent, 2) + number(exponent, 1);
}

function addressField(address) {
  const { type, hash } = Address().decode(address);
  return (type === "sh" ? "05" : "00") + hash.toHex();
}

export function request(amount, { fee = 0, cut = 0, to = SHOP, decimals = 8 } = {}) {
  const amounts = [amount, fee, cut].map(amountField).join("");
  return zeros(3) + amounts + number(decimals, 1) + addressField(to) + addressField(APP) + zeros(8);
}

export function funding(values, { to = OWN, version = 1, origin = 1 } = {}) {
  const input = { txid: hex(number(origin, 32)), index: 0, finalScriptSig: hex("51"), sequence: 0 };
  const outputs = values.map((value) => ({ amount: BigInt(value), script: scriptOf(to) }));
  return RawTx.encode({ version, segwitFlag: false, inputs: [input], outputs, lockTime: 0 })
    .toHex();
}

/** Checks every signature against btc-signer's digest, and gives what the payment does. */
export function verify(payment) {
  const transaction = Transaction.fromRaw(hex(payment));
  const { version, inputs, outputs } = RawTx.decode(hex(payment));
  assert.equal(version, 1);
  inputs.forEach(({ finalScriptSig }, index) => {
    const [signature, key] = Script.decode(finalScriptSig);
    assert.deepEqual(key, secp256k1.Point.BASE.toBytes(false));
    assert.equal(signature.at(-1), 1);
    const digest = transaction.preimageLegacy(index, scriptOf(OWN), 1);
    const options = { prehash: false, format: "der", lowS: true };
    assert.ok(secp256k1.verify(signature.slice(0, -1), digest, key, options));
  });
  return {
    inputs: inputs.map(({ txid, index }) => `${txid.toHex()}:${index}`),
    outputs: outputs.map((
      out,
    ) => [Address().encode(OutScript.decode(out.script)), Number(out.amount)]),
  };
}

export async function bench(settings = {}) {
  const simulation = await simulate(device, { key: number(1, 32), ...settings });
  const client = new CardClient(simulation.port);
  const card = Object.assign(simulation, {
    inspect: () => device.inspect(simulation.board.storage, { secrets: false }),
    async send(apdu) {
      const { data, status } = await client.transmit(hex(apdu));
      return data.toHex() + status.toString(16);
    },
    /** Sends a block, and gives the one that comes back. */
    async run(instruction, block) {
      const length = number(block.length / 2, 1);
      const answer = await card.send(`80${instruction}0000${length}${block}${length}`);
      assert.equal(answer.slice(block.length), "9000");
      return answer.slice(0, -4);
    },
    charge: async (...terms) => errorIn(await card.run("03", request(...terms))),
    givePin: (pin = PIN) => card.run("04", "0000" + number(pin, 2) + zeros(246)),
    /** Gives the number of calls that it took. */
    async unlock() {
      let calls = 1;
      while (await card.run("09", "0000") !== "0000") calls++;
      return calls;
    },
    async collect(pin = PIN) {
      const block = await card.givePin(pin);
      assert.equal(block.slice(0, 8), "0000" + number(pin, 2));
      const last = parseInt(block.slice(8, 10), 16);
      return last > 0 ? block.slice(10, 10 + 2 * last) : block.slice(10) + await card.collect(0);
    },
    async pay(...terms) {
      assert.equal(await card.charge(...terms), 0);
      await card.unlock();
      return verify(await card.collect());
    },
    /** Gives the first error, or 0. */
    async upload(transaction, later = "01") {
      const packets = transaction.match(/.{1,492}/g);
      for (const [index, packet] of packets.entries()) {
        const last = number(index === packets.length - 1 ? packet.length / 2 : 0, 1);
        const block = "0000" + (index ? later : "00") + last + packet.padEnd(492, "0");
        const answer = await card.run("06", block);
        assert.equal(answer.slice(4, 6), errorIn(answer) ? "00" : "01");
        if (errorIn(answer)) return errorIn(answer);
      }
      return 0;
    },
    async cutPower() {
      simulation.powerCycle();
      await simulation.port.reset();
    },
  });
  return card;
}
