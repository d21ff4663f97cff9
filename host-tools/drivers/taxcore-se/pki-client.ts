/** A TLS client's side of the PKI applet. */

import { inflateSync } from "node:zlib";
import { sha256 } from "@noble/hashes/sha2.js";
import { tryDecode } from "../../../devices/taxcore-se/encoding.ts";
import { COMPRESSED } from "../../../devices/taxcore-se/pki/files.ts";
import {
  CERTIFICATE_PLACE,
  KEY_REFERENCE,
  Parameters,
  PKI_AID,
  PkiInstruction,
  RSA_PKCS1,
  Tag,
} from "../../../devices/taxcore-se/pki/protocol.ts";
import { type Command, SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { concatenate, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { encodeTlv, findTlv } from "../../../firmware/codec/tlv.ts";
import { DIGEST_INFO } from "../../../firmware/crypto/rsa.ts";
import { CardClient } from "../card.ts";
import type { Port } from "../driver.ts";
import { readable } from "./client.ts";

const SIGNING_KEY = Uint8Array.of(Tag.algorithm, 1, RSA_PKCS1, Tag.key, 1, KEY_REFERENCE);

export class PkiClient {
  private constructor(private readonly card: CardClient) {}

  static async open(port: Port): Promise<PkiClient> {
    const card = new CardClient(port);
    await card.select(PKI_AID);
    return new PkiClient(card);
  }

  /** Gives its DER. */
  async certificate(): Promise<Uint8Array> {
    const { file, tag } = CERTIFICATE_PLACE;
    const answer = await this.card.require("give its certificate", {
      ...pkiCommand(PkiInstruction.getData, file, encodeTlv(Tag.list, fromBigInt(tag))),
      expectedLength: SHORT_MAXIMUM,
    });
    return readable(decompress(findTlv(answer, tag)), "certificate");
  }

  /** RSA with SHA-256 and the padding of PKCS #1 v1.5. */
  async sign(pin: string, message: Uint8Array): Promise<Uint8Array> {
    const { verify, manageSecurityEnvironment, performSecurityOperation } = PkiInstruction;
    const { card } = this;
    await card.require("take the PIN", pkiCommand(verify, Parameters.pin, encodeLatin1(pin)));
    await card.require(
      "choose its key",
      pkiCommand(manageSecurityEnvironment, Parameters.setSigningKey, SIGNING_KEY),
    );
    const digestInfo = concatenate([DIGEST_INFO.sha256, sha256(message)]);
    const signature = await card.require("sign", {
      ...pkiCommand(performSecurityOperation, Parameters.sign, digestInfo),
      expectedLength: SHORT_MAXIMUM,
    });
    await card.require("log out", pkiCommand(verify, Parameters.logOut));
    return signature;
  }
}

export function pkiCommand(ins: number, parameters: number, data?: Uint8Array): Command {
  return { ins, p1: parameters >> 8, p2: parameters & 0xff, data };
}

function decompress(object: Uint8Array | undefined): Uint8Array | undefined {
  const stored = tryDecode(COMPRESSED, object);
  try {
    return stored && new Uint8Array(inflateSync(stored.data, { maxOutputLength: stored.length }));
  } catch {
    return undefined;
  }
}
