import { CERTIFICATE_FILES, Der, FileId } from "../../../devices/pki/directories.ts";
import { PUC_FORMAT } from "../../../devices/pki/fields.ts";
import { Instruction, ROLES } from "../../../devices/pki/protocol.ts";
import { SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { viewOf } from "../../../firmware/codec/bytes.ts";
import { findTlv, readTlv } from "../../../firmware/codec/tlv.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import { Failure } from "../../../firmware/errors.ts";
import { hexBytes, integer, oneOf } from "../../../firmware/fields.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { PkiClient } from "./client.ts";
import { authenticate, decipher, PIN, sign } from "./key-operations.ts";
import { personalise } from "./personalise.ts";

const OPTIONAL_PIN = { ...PIN, summary: "the PIN, if the file needs it", optional: true } as const;

const info = defineOperation({
  summary: "show the card's serial number and its keys",
  parameters: {},
  async run({ port }) {
    const card = await PkiClient.open(port);
    const information = readTlv(await card.readFile(FileId.information));
    return { serial: findTlv(information?.value, Der.octets), keys: await card.listKeys() };
  },
});

const certificate = defineOperation({
  summary: "read a certificate, as PEM",
  parameters: {
    key: { summary: "whose certificate", format: oneOf(...ROLES, "ca"), default: "signing" },
    pin: OPTIONAL_PIN,
  },
  async run({ port }, { key, pin }) {
    const card = await PkiClient.open(port);
    if (pin) await card.verify(pin);
    const der = readTlv(await card.readFile(CERTIFICATE_FILES[key]));
    if (der?.tag !== Der.sequence) throw new Failure(`the card has no ${key} certificate`);
    return { certificate: formatPem("CERTIFICATE", der.encoded) };
  },
  render: (result) => result.certificate,
});

const read = defineOperation({
  summary: "read a whole file",
  parameters: { file: { summary: "its FID", format: hexBytes(2) }, pin: OPTIONAL_PIN },
  async run({ port }, { file, pin }) {
    const card = await PkiClient.open(port);
    if (pin) await card.verify(pin);
    return { contents: await card.readFile(viewOf(file).getUint16(0)) };
  },
});

const verify = defineOperation({
  summary: "check the PIN",
  parameters: { pin: PIN },
  async run({ port }, { pin }) {
    await (await PkiClient.open(port)).verify(pin);
    return { verified: true };
  },
});

const setPin = defineOperation({
  summary: "set, change or unblock the PIN",
  parameters: {
    puc: { summary: "the PUC", format: PUC_FORMAT, secret: true },
    pin: { ...PIN, summary: "the new PIN" },
  },
  async run({ port }, { puc, pin }) {
    await (await PkiClient.open(port)).setPin(puc, pin);
    return { changed: true };
  },
});

const challenge = defineOperation({
  summary: "get random bytes",
  parameters: { length: { summary: "how many", format: integer(1, SHORT_MAXIMUM), default: "8" } },
  async run({ port }, { length }) {
    const card = await PkiClient.open(port);
    const command = { ins: Instruction.getChallenge, expectedLength: length };
    return { challenge: await card.require("give a challenge", command) };
  },
});

export const driver: Driver = {
  operations: {
    info,
    certificate,
    read,
    verify,
    "set-pin": setPin,
    sign,
    decipher,
    authenticate,
    challenge,
    personalise,
  },
  loadExercise: () => import("./exercise.ts"),
};
