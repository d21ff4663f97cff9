import { formatAmount } from "../../../devices/taxcore-se/encoding.ts";
import { PIN_FIELD } from "../../../devices/taxcore-se/settings.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import { hexBytes, oneOf } from "../../../firmware/fields.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { audit, counters, directive, endAudit, proveAudit, startAudit } from "./authority.ts";
import { ElementClient } from "./client.ts";
import { lastInvoice, signInvoice, verifyUrl } from "./invoices.ts";
import { PkiClient } from "./pki-client.ts";

const MAX_MESSAGE_BYTES = 65_536;

const status = defineOperation({
  summary: "whose card it is, its version, and how near it is to its limit",
  parameters: {},
  async run({ port }) {
    const card = await ElementClient.open(port);
    const { key: _key, certificate: _certificate, ...taxpayer } = await card.identity();
    const { sum, limit } = await card.amountStatus();
    return {
      ...taxpayer,
      version: card.version.join("."),
      pinTriesLeft: await card.pinTries() ?? "unknown",
      sum: formatAmount(sum),
      limit: formatAmount(limit),
    };
  },
});

const certificate = defineOperation({
  summary: "read an applet's certificate",
  parameters: {
    applet: { summary: "which applet", format: oneOf("element", "pki"), default: "element" },
  },
  async run({ port }, { applet }) {
    const der = applet === "pki"
      ? await (await PkiClient.open(port)).certificate()
      : (await (await ElementClient.open(port)).identity()).certificate;
    return { certificate: formatPem("CERTIFICATE", der) };
  },
  render: ({ certificate }) => certificate.trimEnd(),
});

const pkiSign = defineOperation({
  summary: "sign with the PKI applet's key and SHA-256, as a TLS client does",
  parameters: {
    data: { summary: "what to sign", format: hexBytes(0, MAX_MESSAGE_BYTES) },
    pin: PIN_FIELD,
  },
  async run({ port }, { data, pin }) {
    return { signature: await (await PkiClient.open(port)).sign(pin, data) };
  },
});

export const driver: Driver = {
  operations: {
    status,
    certificate,
    "sign-invoice": signInvoice,
    "last-invoice": lastInvoice,
    "verify-url": verifyUrl,
    counters,
    audit,
    "start-audit": startAudit,
    "prove-audit": proveAudit,
    "end-audit": endAudit,
    directive,
    "pki-sign": pkiSign,
  },
  loadExercise: () => import("./exercise.ts"),
};
