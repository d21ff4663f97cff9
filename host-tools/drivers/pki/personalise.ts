/** The initialisation sequence of the specification's section 3.1. */

import { LAYOUT } from "../../../devices/pki/directories.ts";
import { PERSONAL_FIELDS } from "../../../devices/pki/fields.ts";
import type { CardContents } from "../../../devices/pki/issuer.ts";
import { partOf } from "../../../devices/pki/key-loading.ts";
import {
  Change,
  Instruction,
  KEY_PARTS,
  type KeyPart,
  KEYS,
  MAX_HISTORICAL_BYTES,
  Put,
  StateCode,
} from "../../../devices/pki/protocol.ts";
import { encodeStructure, formatFileId } from "../../../devices/pki/structure.ts";
import { MAX_SHORT_DATA } from "../../../firmware/card/apdu.ts";
import { fromBigInt } from "../../../firmware/codec/bytes.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { BOOLEAN, hexBytes } from "../../../firmware/fields.ts";
import { systemRandom } from "../../runtime/entropy.ts";
import { defineOperation } from "../driver.ts";
import { parameters, PkiClient } from "./client.ts";

const FREE_TO_READ = 0;

export const personalise = defineOperation({
  summary: "load a blank card with keys, certificates, ISO 7816-15 files and codes",
  parameters: {
    ...PERSONAL_FIELDS,
    "historical-bytes": {
      summary: "for the ATR",
      format: hexBytes(1, MAX_HISTORICAL_BYTES),
      optional: true,
    },
    finish: {
      summary: "false leaves the card prepersonalised, for set-pin to finish",
      format: BOOLEAN,
      default: "true",
    },
  },
  async run(session, values) {
    const { issueContents } = await import("../../../devices/pki/issuer.ts");
    const contents = issueContents(values, { now: session.now(), random: systemRandom() });
    const card = await PkiClient.open(session.port);
    await prepersonalise(card, contents, values.puc, values["historical-bytes"]);
    if (values.finish) await card.setPin(values.puc, values.pin);
    return {
      state: values.finish ? "personalised" : "prepersonalised",
      keys: contents.keys.map(({ role, id }) => ({ role, id })),
    };
  },
});

/** All but the PIN. */
export async function prepersonalise(
  card: PkiClient,
  { keys, files }: CardContents,
  puc: string,
  historical?: Uint8Array,
): Promise<void> {
  const put = (action: string, p1: number, p2: number, data?: Uint8Array): Promise<Uint8Array> =>
    card.require(action, { ins: Instruction.putData, p1, p2, data });

  await put("start over, which only a card without a PIN can", Put.state, StateCode.initial);
  if (historical) await put("take the historical bytes", Put.historicalBytes, 0, historical);
  await put("take the file structure", Put.structure, 0, encodeStructure(LAYOUT));
  for (const { role, id, key } of keys) {
    await put(`name the ${role} key`, KEYS[role].putId, 0, id);
    for (const [name, code] of Object.entries(KEY_PARTS)) {
      await put(`take the ${role} key`, KEYS[role].putPart, code, partOf(key, name as KeyPart));
    }
  }
  for (const [id, contents] of files) await uploadFile(card, id, contents);
  const setPuc = { ins: Instruction.changeReferenceData, p1: Change.puc };
  await card.require("take the PUC", { ...setPuc, data: encodeLatin1(puc) });
  await put("become prepersonalised", Put.state, StateCode.prepersonalised);
}

async function uploadFile(card: PkiClient, id: number, contents: Uint8Array): Promise<void> {
  const name = formatFileId(id);
  await card.require(`create file ${name}`, {
    ins: Instruction.createFile,
    data: Uint8Array.of(...fromBigInt(id, 2), ...fromBigInt(contents.length, 2), FREE_TO_READ),
  });
  await card.selectFile(id);
  for (let offset = 0; offset < contents.length; offset += MAX_SHORT_DATA) {
    await card.require(`write file ${name}`, {
      ins: Instruction.writeBinary,
      ...parameters(offset),
      data: contents.subarray(offset, offset + MAX_SHORT_DATA),
    });
  }
}
