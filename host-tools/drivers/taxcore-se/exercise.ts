import { decodeSignedInvoice, type InvoiceRequest } from "../../../devices/taxcore-se/invoice.ts";
import { LAST_INVOICE, LEDGER, PIN, PKI_PIN } from "../../../devices/taxcore-se/memory.ts";
import { Parameters, PkiInstruction } from "../../../devices/taxcore-se/pki/protocol.ts";
import { AID, CLASS, ElementStatus, Instruction } from "../../../devices/taxcore-se/protocol.ts";
import { PIN_FIELD, SETTINGS } from "../../../devices/taxcore-se/settings.ts";
import {
  type Directive,
  openAuditRequest,
  signDirective,
  signProof,
} from "../../../devices/taxcore-se/stand-ins.ts";
import { testTaxCoreKey } from "../../../devices/taxcore-se/test-authority.ts";
import { saysTriesLeft } from "../../../firmware/card/status.ts";
import { sum } from "../../../firmware/codec/decimal.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { privateKeyPem } from "../../../firmware/crypto/pem.ts";
import {
  pingApplet,
  type PinRules,
  PinWatch,
  presentWrongPin,
  tourKeys,
} from "../card-exercise.ts";
import { CardClient } from "../card.ts";
import type { Exercise } from "../exercise.ts";
import { ElementClient, readable } from "./client.ts";
import { PkiClient, pkiCommand } from "./pki-client.ts";

const [SIGNING_KEY, PKI_KEY] = tourKeys(2048);
const AUTHORITY_KEY = testTaxCoreKey();
const UID = "TOURCARD";
const WRONG_PIN = encodeLatin1("0000");

/** Two of these reach the tour's limit. */
const SALE: InvoiceRequest = {
  time: BigInt(Date.UTC(2026, 0, 1)),
  tin: SETTINGS.tin.default,
  buyerId: "",
  invoiceType: 0,
  transactionType: 0,
  amount: 240_0000n,
  taxes: [{ orderId: 4, amount: 13_5849n }],
};

const RULES: PinRules = {
  guessIn(command) {
    const { cla, ins, parameters, dataLength } = command;
    const guess = { candidate: command.data(), unlocks: true };
    if (cla === CLASS && ins === Instruction.verifyPin) return { ...guess, code: PIN };
    const verifies = cla === 0 && ins === PkiInstruction.verify && parameters === Parameters.pin;
    return verifies && dataLength > 0 ? { ...guess, code: PKI_PIN } : undefined;
  },
  saysWrong: (status) => status === ElementStatus.wrongPin || saysTriesLeft(status),
  usedKey: ({ ins }, response) =>
    (ins === Instruction.signInvoice || ins === PkiInstruction.performSecurityOperation) &&
    response.length > 0,
};

export const exercise: Exercise = {
  settings: {
    uid: UID,
    "amount-limit": "400",
    key: privateKeyPem(SIGNING_KEY),
    "pki-key": privateKeyPem(PKI_KEY),
  },

  async tour({ port }) {
    const raw = new CardClient(port);
    const card = await ElementClient.open(port);
    await card.identity();
    await card.taxCoreKey();
    await presentWrongPin(raw, { cla: CLASS, ins: Instruction.verifyPin, data: WRONG_PIN });
    await card.pinTries();
    await card.verifyPin(PIN_FIELD.default);
    await card.signInvoice(SALE);
    await card.signInvoice({ ...SALE, transactionType: 1, buyerId: "10:100000001" });
    await card.lastInvoice();
    await card.amountStatus();
    await card.auditData();
    await direct(card, "disable", "enable");
    const request = readable(openAuditRequest(AUTHORITY_KEY, await card.startAudit()), "request");
    await card.endAudit(signProof(AUTHORITY_KEY, request));
    await direct(card, "disable", "enable", "set-limit");

    const pki = await PkiClient.open(port);
    await pki.certificate();
    await presentWrongPin(raw, pkiCommand(PkiInstruction.verify, Parameters.pin, WRONG_PIN));
    await pki.sign(PIN_FIELD.default, encodeLatin1("handshake"));
    await raw.select(AID);
  },

  ping: (session) => pingApplet(session, AID),

  counters(storage) {
    const { totalCounter, turnover, lastDirective } = LEDGER.require(storage);
    return {
      totalCounter,
      sales: Number(turnover.sales),
      refunds: Number(turnover.refunds),
      lastDirective: Number(lastDirective),
      blocked: [PIN, PKI_PIN].filter((pin) => pin.triesLeft(storage) === 0).length,
    };
  },

  audit(storage) {
    const { totalCounter, typeCounters } = LEDGER.require(storage);
    if (sum(typeCounters.flat()) !== totalCounter) return "the type counters miss the total";
    if (totalCounter === 0) return undefined;
    const last = decodeSignedInvoice(LAST_INVOICE.require(storage));
    return last?.totalCounter === totalCounter ? undefined : `invoice ${totalCounter} is lost`;
  },

  watch: (board, broken) => new PinWatch(RULES, board, broken),
};

async function direct(card: ElementClient, ...actions: Directive["action"][]): Promise<void> {
  for (const action of actions) {
    const directive = { uid: UID, serial: SALE.time, action, limit: 10n * SALE.amount };
    await card.forwardDirective(signDirective(AUTHORITY_KEY, directive));
  }
}
