import { findTlv } from "../../../firmware/codec/tlv.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import { Failure } from "../../../firmware/errors.ts";
import { hexBytes } from "../../../firmware/fields.ts";
import { defineOperation, type Operations } from "../driver.ts";
import { readCertificate } from "./certificates.ts";
import type { PivClient } from "./client.ts";
import { administer, ADMINISTRATOR, CARDHOLDER, CHANNEL, connect, logIn } from "./connect.ts";
import { suiteOf } from "./key-establishment.ts";
import { certifiedAlgorithm } from "./key-operations.ts";
import { OBJECT, OBJECTS, Reference, SLOT, SLOTS } from "./names.ts";

const GUID = 0x34;
/** With its wrapping, this still fits the 65,535 bytes of one command. */
const MAX_OBJECT_BYTES = 65_000;
const object = { summary: "which data object", format: OBJECT } as const;

const status = defineOperation({
  summary: "show the card's identity, PIN tries and certificates",
  parameters: CHANNEL,
  async run({ port }, values) {
    const piv = await connect(port, values);
    const pinTries = await piv.triesLeft(Reference.application);
    // Neither the count nor most certificates are given out over the bare contactless interface.
    const restricted = pinTries === undefined;
    return {
      guid: findTlv(await piv.read(OBJECTS.chuid), GUID),
      secureMessaging: suiteOf(piv)?.name ?? "off",
      pinTries,
      globalPinTries: await piv.triesLeft(Reference.global),
      certificates: await listCertificates(piv, restricted),
    };
  },
});

const read = defineOperation({
  summary: "read the content of a data object",
  parameters: { object, ...CARDHOLDER, ...CHANNEL },
  async run({ port }, values) {
    const piv = await connect(port, values);
    await logIn(piv, values);
    const data = await piv.read(values.object);
    if (data) return { data };
    throw new Failure(`the card has no object ${values.object.toString(16)}`);
  },
});

const write = defineOperation({
  summary: "replace the content of a data object",
  parameters: {
    object,
    data: { summary: "the content", format: hexBytes(0, MAX_OBJECT_BYTES) },
    ...ADMINISTRATOR,
  },
  async run({ port }, values) {
    await (await administer(port, values)).write(values.object, values.data);
    return { written: values.data.length };
  },
});

const certificate = defineOperation({
  summary: "read a key's certificate",
  parameters: { slot: { summary: "which key", format: SLOT, default: "9a" }, ...CHANNEL },
  async run({ port }, { slot, ...values }) {
    const found = await readCertificate(await connect(port, values), slot.object);
    if (found) return { certificate: formatPem("CERTIFICATE", new Uint8Array(found.raw)) };
    throw new Failure(`key ${slot.name} has no certificate`);
  },
  render: ({ certificate }) => certificate,
});

export const DATA_OPERATIONS: Operations = { status, read, write, certificate };

async function listCertificates(piv: PivClient, restricted: boolean): Promise<object[]> {
  const list = [];
  for (const { name, object } of SLOTS.filter(({ name }) => !restricted || name === "9e")) {
    const found = await readCertificate(piv, object);
    if (found === undefined) continue;
    const subject = found.subject?.replaceAll("\n", ", ");
    list.push({ slot: name, algorithm: certifiedAlgorithm(found), subject });
  }
  return list;
}
