import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { X509Certificate } from "node:crypto";
import { device } from "../../../devices/pki/mod.ts";
import { formatHex, formatHexNumber, hex } from "../../../firmware/codec/hex.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { driver } from "../../../host-tools/drivers/pki/mod.ts";
import { simulate } from "../../support/simulation.ts";

export const ascii = (text) => Buffer.from(text).toString("hex");
/** Hex, behind its length. */
export const sized = (data) => formatHexNumber(hex(data).length) + data;

export const SELECT_APPLET = "00A40400 0C A000000063504B43532D3135";
export const PUC = "1234567890123456";
export const VERIFY = `00200000 ${sized(ascii("123456"))}`;
export const WRONG_PIN = `00200000 ${sized(ascii("0000"))}`;
export const setPin = (puc, pin) => `00240000 ${sized(ascii(puc + pin))}`;

/** A card that takes APDUs in hex, for `await using`. */
export async function insert(settings = {}, options = {}) {
  const card = await simulate(device, settings, options);
  const client = new CardClient(card.port);
  return Object.assign(card, {
    /** Checks the status, and gives the data in hex. */
    async expect(apdu, wanted = "9000") {
      const { data, status } = await client.transmit(hex(apdu));
      assert.equal(formatHexNumber(status, 4), wanted, apdu);
      return formatHex(data);
    },
    /** Each line is an APDU, then `>` and the status that it must get. */
    async script(lines) {
      for (const line of lines.trim().split("\n")) {
        await card.expect(...line.split(">").map((part) => part.trim()));
      }
    },
    call(name, given = {}) {
      const operation = driver.operations[name];
      return operation.run(card, parseFields("argument", operation.parameters, given));
    },
    async certificate(key) {
      return new X509Certificate((await card.call("certificate", { key })).certificate);
    },
    /** The MSE command for one of the card's keys. */
    async environment(role, algorithm) {
      const { id } = (await card.call("info")).keys.find((key) => key.role === role);
      const template = { authentication: "A4", signing: "B6", decryption: "B8" }[role];
      return `002241${template} ${sized(`84${sized(formatHex(id))} 8001${algorithm}`)}`;
    },
  });
}
