import { parseAmount } from "../../../devices/sam/encoding.ts";
import type { Transaction } from "../../../devices/sam/invoice.ts";
import { PIN, readCounters } from "../../../devices/sam/memory.ts";
import {
  AID,
  Instruction,
  INSTRUCTIONS,
  PIN_CLASS,
  SamStatus,
} from "../../../devices/sam/protocol.ts";
import { PIN_FIELD } from "../../../devices/sam/settings.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { privateKeyPem, publicKeyPem } from "../../../firmware/crypto/pem.ts";
import {
  pingApplet,
  type PinRules,
  PinWatch,
  presentWrongPin,
  tourKeys,
} from "../card-exercise.ts";
import { CardClient } from "../card.ts";
import type { Exercise } from "../exercise.ts";
import { openCounters, proveAudit } from "./authority.ts";
import { SamClient } from "./client.ts";

const [CARD_KEY, AUTHORITY_KEY] = tourKeys(2048);
const WRONG_PIN = { cla: PIN_CLASS, ins: Instruction.verifyPin, data: encodeUtf8("000000") };
const SALE: Transaction = {
  type: "sale",
  mode: "normal",
  amount: parseAmount("11.80")!,
  tax: parseAmount("1.80")!,
  invoice: encodeUtf8("One coffee"),
};

const RULES: PinRules = {
  guessIn: (command) =>
    command.ins === Instruction.verifyPin
      ? { code: PIN, candidate: command.data(), unlocks: true }
      : undefined,
  saysWrong: (status) => status === SamStatus.authenticationFailed,
  // All that the applet ever gives, but for the nonce, is signed or sealed.
  usedKey: ({ ins }, response) =>
    ins in INSTRUCTIONS && ins !== Instruction.verifyPin && response.length > 0,
};

export const exercise: Exercise = {
  settings: { key: privateKeyPem(CARD_KEY), "authority-key": publicKeyPem(AUTHORITY_KEY) },

  async tour({ port }) {
    const card = new CardClient(port);
    await card.select(AID);
    await presentWrongPin(card, WRONG_PIN);

    const extended = await SamClient.logIn(port, PIN_FIELD.default, true);
    await extended.signInvoice(SALE);
    await extended.signInvoiceWithCounters({ ...SALE, mode: "training" });
    await signAndAudit(extended);

    const short = await SamClient.logIn(port, PIN_FIELD.default, false);
    await short.signInvoice({ ...SALE, mode: "proforma" });
    await short.signInvoiceWithCounters({ ...SALE, type: "refund" });
    await signAndAudit(short);
  },

  ping: (session) => pingApplet(session, AID),

  /** A refund lowers the value of sales and a proof clears `beingAudited`, so those are left out. */
  counters(storage) {
    const { total, normal, training, proforma, sales, refunds, lastAudited } = readCounters(
      storage,
    );
    const blocked = Number(PIN.triesLeft(storage) === 0);
    return { total, normal, training, proforma, sales, refunds, lastAudited, blocked };
  },

  watch: (board, broken) => new PinWatch(RULES, board, broken),
};

async function signAndAudit(card: SamClient): Promise<void> {
  await card.signData(SALE.invoice);
  openCounters(AUTHORITY_KEY, await card.encryptedCounters());
  await card.verifyAudit(proveAudit(AUTHORITY_KEY, CARD_KEY, await card.startAudit()).proof);
}
