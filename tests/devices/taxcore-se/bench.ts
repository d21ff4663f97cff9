import { crc32 } from "node:zlib";
import { device } from "../../../devices/taxcore-se/mod.ts";
import { testTaxCoreKey } from "../../../devices/taxcore-se/test-authority.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { privateKeyPem } from "../../../firmware/crypto/pem.ts";
import { tourKeys } from "../../../host-tools/drivers/card-exercise.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { simulate } from "../../support/simulation.ts";

export const [CARD_KEY, PKI_KEY] = tourKeys(2048);
export const AUTHORITY_KEY = testTaxCoreKey();
export const UID = "TESTCARD";

export const SELECT = "00A4040010A000000748464A492D546178436F726500";
export const VERIFY_PIN = "881100000431323334";
export const AMOUNT_STATUS = "8814040000";
export const LAST_INVOICE = "88150400000000";
/** From the values in Data Tech International's example: 240.00, with 13.5849 in category 3. */
export const SALE = "0000015d79403b69" + "0000000000000000000000303231313331363832" +
  "00".repeat(20) + "0000" + "00000000249f00" + "01" + "03000000000212a9";

export const number = (value, bytes) => value.toString(16).padStart(2 * bytes, "0");
export const withCrc = (data) => data + number(crc32(hex(data)), 4);
export const extended = (header, data) => `${header}00${number(data.length / 2, 2)}${data}`;
export const sign = (data = SALE, parameters = "0400") =>
  `${extended(`8813${parameters}`, data)}0000`;

/** `SALE` with other types (four hex digits), another amount or other [order id, amount] taxes. */
export function invoice({ types = "0000", amount = 2400000, taxes = [] }) {
  const categories = taxes.map(([orderId, tax]) => number(orderId, 1) + number(tax, 7));
  return SALE.slice(0, 96) + types + number(amount, 7) + number(taxes.length, 1) +
    categories.join("");
}

/** A card whose secure element is selected. APDUs and answers are hex. */
export async function bench(settings = {}) {
  const keys = { key: privateKeyPem(CARD_KEY), "pki-key": privateKeyPem(PKI_KEY) };
  const card = await simulate(device, { ...keys, uid: UID, tin: "021131682", ...settings });
  const client = new CardClient(card.port);
  async function send(apdu) {
    const { data, status } = await client.transmit(hex(apdu));
    return data.toHex() + status.toString(16);
  }
  async function data(apdu) {
    const answer = await send(apdu);
    if (!answer.endsWith("9000")) throw new Error(`${apdu} got ${answer}`);
    return answer.slice(0, -4);
  }
  async function cutPower() {
    card.powerCycle();
    await card.port.reset();
    await data(SELECT);
  }
  await data(SELECT);
  const inspect = () => device.inspect(card.board.storage, { secrets: false });
  return Object.assign(card, { client, send, data, cutPower, inspect });
}
