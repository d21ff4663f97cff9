import { createCipheriv } from "node:crypto";
import { device } from "../../../devices/piv/mod.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv, findTlv } from "../../../firmware/codec/tlv.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { simulate } from "../../support/simulation.ts";

export const PIN = "313233343536FFFF";
export const WRONG_PIN = "393939393939FFFF";
export const EIGHT_DIGITS = "3132333435363738";
export const DIGEST = new Uint8Array(32).fill(7);

export const bytes = (data) => typeof data === "string" ? hex(data) : new Uint8Array(data);
export const tlv = (tag, ...parts) => encodeTlv(tag, ...parts.map(bytes));
export const dynamic = ({ data }, tag) => findTlv(findTlv(data, 0x7c), tag);
export const signing = (input = DIGEST) => tlv(0x7c, "8200", tlv(0x81, input));

export function encrypt(cipher, key, block, vector = null) {
  return bytes(createCipheriv(cipher, key, vector).setAutoPadding(false).update(block));
}

/** A card with P-256 keys, which are quick to make. Headers are CLA, INS, P1 and P2 in hex. */
export async function insert(settings = {}) {
  const card = await simulate(device, { algorithm: "p256", ...settings });
  const client = new CardClient(card.port);
  function send(header, data = "") {
    const [cla, ins, p1, p2] = hex(header);
    return client.send({ cla, ins, p1, p2, data: bytes(data), expectedLength: 256 });
  }
  const status = async (header, data) => (await send(header, data)).status;
  return Object.assign(card, {
    send,
    status,
    read: (tag) => send("00CB3FFF", tlv(0x5c, tag)),
    async administer(
      algorithm = "03",
      cipher = "des-ede3-cbc",
      key = "0102030405060708".repeat(3),
    ) {
      const challenge = dynamic(await send(`0087${algorithm}9B`, "7C028100"), 0x81);
      const proof = encrypt(cipher, hex(key), challenge, new Uint8Array(challenge.length));
      return await status(`0087${algorithm}9B`, tlv(0x7c, tlv(0x82, proof)));
    },
  });
}
