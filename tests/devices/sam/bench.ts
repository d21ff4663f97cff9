import { createPrivateKey, createPublicKey, sign, verify } from "node:crypto";
import { device } from "../../../devices/sam/mod.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { privateKeyPem, publicKeyPem } from "../../../firmware/crypto/pem.ts";
import { generateRsaKey, rsaDecrypt } from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { simulate } from "../../support/simulation.ts";

const random = new Random(Uint8Array.of(1));
const cardKey = generateRsaKey(random, 2048);
const authorityKey = generateRsaKey(random, 2048);
export const CARD_PEM = privateKeyPem(cardKey);
export const AUTHORITY_PEM = privateKeyPem(authorityKey);

export const SELECT = "00 A4 04 00 09 41 76 61 74 61 72 00 00 00";
export const VERIFY_PIN = "B0 42 00 00 06 31 32 33 34 35 36";
/** The specification's sale of 10.05 with tax of 1.25, whose invoice is "invoice". */
export const SALE = "000501 0014 00 00 0A 0401100105 0401010125 696E766F696365";

export const decrypt = (text) => rsaDecrypt(authorityKey, hex(text)).toHex();
export const prove = (token) => sign("sha1", hex(token), createPrivateKey(AUTHORITY_PEM)).toHex();
export const signedByCard = (message, signature) =>
  verify("sha1", hex(message), createPublicKey(CARD_PEM), hex(signature));

/** A card that is logged in to. APDUs and answers are hex, and `N` stands for the nonce. */
export async function bench(settings = {}) {
  const keys = { key: CARD_PEM, "authority-key": publicKeyPem(authorityKey) };
  const card = await simulate(device, { ...keys, ...settings });
  const client = new CardClient(card.port);
  let nonce = "00".repeat(8);
  async function send(apdu) {
    const { data, status } = await client.transmit(hex(apdu.replace("N", nonce)));
    return data.toHex() + status.toString(16);
  }
  async function data(apdu) {
    const answer = await send(apdu);
    if (!answer.endsWith("9000")) throw new Error(`${apdu} got ${answer}`);
    return answer.slice(0, -4);
  }
  async function logIn() {
    await data(SELECT);
    nonce = await data(VERIFY_PIN);
  }
  async function cutPower() {
    card.powerCycle();
    await card.port.reset();
  }
  await logIn();
  const inspect = () => device.inspect(card.board.storage, { secrets: false });
  return Object.assign(card, { send, data, logIn, cutPower, inspect });
}
