/** Operations that play TaxCore, or carry its messages to the card. */

import { AMOUNT_TEXT, formatAmount } from "../../../devices/taxcore-se/encoding.ts";
import { describeBooks } from "../../../devices/taxcore-se/inspect.ts";
import { SUMMARY_BYTES } from "../../../devices/taxcore-se/invoice.ts";
import { KEY_BYTES } from "../../../devices/taxcore-se/protocol.ts";
import {
  AUDIT_REQUEST_BYTES,
  DIRECTIVE_ACTIONS,
  KEY_VERSION_BYTES,
  openAuditRequest,
  openInternalData,
  signDirective,
  signProof,
} from "../../../devices/taxcore-se/stand-ins.ts";
import { testTaxCoreKey } from "../../../devices/taxcore-se/test-authority.ts";
import { RSA_PRIVATE_KEY } from "../../../firmware/crypto/rsa-2048.ts";
import type { RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { hexBytes, oneOf, type ValuesOf } from "../../../firmware/fields.ts";
import { defineOperation } from "../driver.ts";
import { ElementClient, readable } from "./client.ts";

const KEY = {
  "authority-key": {
    summary: "TaxCore's private key, unless it is the test authority's",
    format: RSA_PRIVATE_KEY,
    optional: true,
    secret: true,
  },
} as const;

export const counters = defineOperation({
  summary: "export the audit data and decrypt it as the authority",
  parameters: KEY,
  async run({ port }, values) {
    const card = await ElementClient.open(port);
    const key = await keyFor(card, values);
    const sealed = (await card.auditData()).slice(KEY_VERSION_BYTES, -SUMMARY_BYTES - KEY_BYTES);
    return describeBooks(readable(openInternalData(key, sealed), "internal data"));
  },
});

export const audit = defineOperation({
  summary: "run a whole audit, as both the E-SDC and the authority",
  parameters: KEY,
  async run({ port }, values) {
    const card = await ElementClient.open(port);
    const key = await keyFor(card, values);
    const { proof, ...covered } = prove(key, await card.startAudit());
    await card.endAudit(proof);
    return covered;
  },
});

export const startAudit = defineOperation({
  summary: "start an audit and give the request for the authority",
  parameters: {},
  run: async ({ port }) => ({ request: await (await ElementClient.open(port)).startAudit() }),
});

export const proveAudit = defineOperation({
  summary: "as the authority, open an audit request and give its proof",
  parameters: {
    request: { summary: "what Start Audit gave", format: hexBytes(AUDIT_REQUEST_BYTES) },
    ...KEY,
  },
  run: (_session, values) => prove(values["authority-key"] ?? testTaxCoreKey(), values.request),
});

export const endAudit = defineOperation({
  summary: "end an audit by giving the card the authority's proof",
  parameters: { proof: { summary: "the proof of audit", format: hexBytes(KEY_BYTES) } },
  async run({ port }, { proof }) {
    await (await ElementClient.open(port)).endAudit(proof);
    return { accepted: true };
  },
});

export const directive = defineOperation({
  summary: "as the authority, disable or enable the card, or change its amount limit",
  parameters: {
    action: { summary: "what the card is to do", format: oneOf(...DIRECTIVE_ACTIONS) },
    limit: { summary: "the new limit, for set-limit", format: AMOUNT_TEXT, optional: true },
    ...KEY,
  },
  async run(session, values) {
    const { action, limit } = values;
    if ((action === "set-limit") !== (limit !== undefined)) {
      throw new UsageError("limit goes with action=set-limit, and only with it");
    }
    const card = await ElementClient.open(session.port);
    const key = await keyFor(card, values);
    const { uid } = await card.identity();
    const serial = BigInt(Math.floor(session.now()));
    const directive = signDirective(key, { uid, serial, action, limit: limit ?? 0n });
    await card.forwardDirective(directive);
    return { accepted: true, directive };
  },
});

/** Checked first, since starting an audit with the wrong key would void one that is pending. */
async function keyFor(card: ElementClient, given: ValuesOf<typeof KEY>): Promise<RsaPrivateKey> {
  const key = given["authority-key"] ?? testTaxCoreKey();
  if (key.n === (await card.taxCoreKey()).n) return key;
  throw new UsageError("the card trusts another authority; give its key as authority-key=@FILE");
}

function prove(
  key: RsaPrivateKey,
  sealed: Uint8Array,
): { uid: string; totalCounter: number; sum: string; proof: Uint8Array } {
  const request = openAuditRequest(key, sealed);
  if (request === undefined) throw new Failure("the request is damaged, or for another authority");
  const { uid, totalCounter, sum } = request;
  return { uid, totalCounter, sum: formatAmount(sum), proof: signProof(key, request) };
}
