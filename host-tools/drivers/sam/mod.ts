import { describeCounters } from "../../../devices/sam/counters.ts";
import {
  type Amount,
  COUNTER_BYTES,
  decodeCount,
  parseAmount,
} from "../../../devices/sam/encoding.ts";
import { MODES, TYPES } from "../../../devices/sam/invoice.ts";
import { KEY_BYTES, MAX_SIGNED_BYTES, SHORT_BYTES } from "../../../devices/sam/protocol.ts";
import { PIN_FIELD } from "../../../devices/sam/settings.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { BOOLEAN, type Format, hexBytes, oneOf, type ValuesOf } from "../../../firmware/fields.ts";
import { defineOperation, type Driver, type Session } from "../driver.ts";
import * as authority from "./authority.ts";
import { SamClient } from "./client.ts";
import { authorityKey, cardKey, KEYS } from "./keys.ts";

const AUDIT_REQUEST_BYTES = 2 * (SHORT_BYTES + KEY_BYTES);

const AMOUNT: Format<Amount> = {
  expects: "a number such as 10.05, with at most twelve digits on either side of the point",
  parse: parseAmount,
};

const INVOICE: Format<Uint8Array> = {
  expects: `text of at most ${MAX_SIGNED_BYTES} bytes`,
  parse(text) {
    const bytes = encodeUtf8(text);
    return bytes.length <= MAX_SIGNED_BYTES ? bytes : undefined;
  },
};

const LOGIN = {
  pin: PIN_FIELD,
  apdu: {
    summary: "which form of the commands to use",
    format: oneOf("extended", "short"),
    default: "extended",
  },
} as const;

const signInvoice = defineOperation({
  summary: "count an invoice and sign it",
  parameters: {
    invoice: { summary: "what to sign", format: INVOICE },
    amount: { summary: "the invoice's amount", format: AMOUNT },
    tax: { summary: "the invoice's tax", format: AMOUNT, default: "0" },
    type: { summary: "the transaction's type", format: oneOf(...TYPES), default: "sale" },
    mode: { summary: "the transaction's mode", format: oneOf(...MODES), default: "normal" },
    counters: {
      summary: "sign the counters' hash too, and return them encrypted (SIGN_INVOICE_T)",
      format: BOOLEAN,
      default: "false",
    },
    ...LOGIN,
  },
  async run(session, values): Promise<object> {
    const card = await logIn(session, values);
    if (!values.counters) return { signature: await card.signInvoice(values) };
    const { globalCounters, ...rest } = await card.signInvoiceWithCounters(values);
    return {
      total: decodeCount(globalCounters.subarray(0, COUNTER_BYTES)),
      totalInMode: decodeCount(globalCounters.subarray(COUNTER_BYTES)),
      ...rest,
    };
  },
});

const signData = defineOperation({
  summary: "sign bytes without counting them",
  parameters: {
    data: { summary: "what to sign", format: hexBytes(0, MAX_SIGNED_BYTES) },
    ...LOGIN,
  },
  async run(session, values) {
    const card = await logIn(session, values);
    return { signature: await card.signData(values.data) };
  },
});

const counters = defineOperation({
  summary: "fetch the counters and decrypt them as the authority",
  parameters: { "authority-key": KEYS["authority-key"], ...LOGIN },
  async run(session, values) {
    const key = authorityKey(session, values);
    const card = await logIn(session, values);
    return describeCounters(authority.openCounters(key, await card.encryptedCounters()));
  },
});

const audit = defineOperation({
  summary: "run a whole audit, as both the till and the authority",
  parameters: { ...KEYS, ...LOGIN },
  async run(session, values) {
    const keys = [authorityKey(session, values), cardKey(session, values)] as const;
    const card = await logIn(session, values);
    const { certificateId, counters, proof } = authority.proveAudit(
      ...keys,
      await card.startAudit(),
    );
    await card.verifyAudit(proof);
    return { certificateId, counters: describeCounters(counters) };
  },
});

const startAudit = defineOperation({
  summary: "start an audit and give the request for the authority",
  parameters: LOGIN,
  async run(session, values) {
    const card = await logIn(session, values);
    return { request: await card.startAudit() };
  },
});

const proveAudit = defineOperation({
  summary: "as the authority, check an audit request and give its proof",
  parameters: {
    request: { summary: "the AUDIT_DATA_RESPONSE", format: hexBytes(AUDIT_REQUEST_BYTES) },
    ...KEYS,
  },
  run(session, values) {
    const keys = [authorityKey(session, values), cardKey(session, values)] as const;
    const proved = authority.proveAudit(...keys, values.request);
    return { ...proved, counters: describeCounters(proved.counters) };
  },
});

const verifyAudit = defineOperation({
  summary: "end an audit by giving the card the authority's proof",
  parameters: { proof: { summary: "the signed token", format: hexBytes(KEY_BYTES) }, ...LOGIN },
  async run(session, values) {
    const card = await logIn(session, values);
    await card.verifyAudit(values.proof);
    return { accepted: true };
  },
});

export const driver: Driver = {
  operations: {
    "sign-invoice": signInvoice,
    "sign-data": signData,
    counters,
    audit,
    "start-audit": startAudit,
    "prove-audit": proveAudit,
    "verify-audit": verifyAudit,
  },
  loadExercise: () => import("./exercise.ts"),
};

function logIn({ port }: Session, { pin, apdu }: ValuesOf<typeof LOGIN>): Promise<SamClient> {
  return SamClient.logIn(port, pin, apdu === "extended");
}
