import { MAX_AMOUNT } from "../../../devices/esdc/amounts.ts";
import { countIssued } from "../../../devices/esdc/history.ts";
import { PIN_TRIES } from "../../../devices/taxcore-se/protocol.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { Failure } from "../../../firmware/errors.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { audit, countSigned, InvoiceWatch } from "./audit.ts";
import { EsdcClient } from "./client.ts";
import { FACTORY_PIN, SAMPLE_SALE } from "./sample.ts";
import { commandFile, TAXCORE } from "./stand-in.ts";

export const exercise: Exercise = {
  tour,
  detours: [reachLimit, blockCard],
  server: TAXCORE,
  cardFile: commandFile,
  async ping({ port }) {
    await awaitSilence(port, 0);
    await new EsdcClient(port).attention();
  },
  counters: (storage) => ({ issued: countIssued(storage), signed: countSigned(storage) }),
  audit,
  watch: (board, broken) => new InvoiceWatch(board.storage, broken),
};

async function tour(session: Session): Promise<void> {
  const client = new EsdcClient(session.port);
  await client.attention();
  await client.unlock(FACTORY_PIN);
  for (const path of ["environment-parameters", "configuration", "tax-rates"]) {
    await client.get(path);
  }
  await client.createInvoice(SAMPLE_SALE, { requestid: "1" });
  const sale = await client.recover("1");
  await letAuthorityAnswer(session);
  reinsertCard(session);
  await client.unlock(FACTORY_PIN);
  await client.createInvoice(refundOf(sale), { "accept-language": "sr-Cyrl-RS" });
  await letAuthorityAnswer(session);
}

async function reachLimit({ port }: Session): Promise<void> {
  const client = new EsdcClient(port);
  await client.verifyPin(FACTORY_PIN);
  const items = [{ ...SAMPLE_SALE.items[0], totalAmount: MAX_AMOUNT }];
  await client.createInvoice(SAMPLE_SALE);
  await client.createInvoice({ ...SAMPLE_SALE, items });
  await client.get("status");
}

async function blockCard(session: Session): Promise<void> {
  const client = new EsdcClient(session.port);
  await client.verifyPin(FACTORY_PIN);
  for (let tries = 0; tries <= PIN_TRIES; tries++) {
    await client.verifyPin("0000").catch((error) => {
      if (!(error instanceof Failure)) throw error;
    });
  }
  reinsertCard(session);
}

/** It has every field, and every kind of tax. */
function refundOf({ invoiceNumber, sdcDateTime }: Record<string, unknown>): object {
  return {
    ...SAMPLE_SALE,
    transactionType: "Refund",
    dateAndTimeOfIssue: sdcDateTime,
    cashier: "1",
    buyerId: "10:123456789",
    buyerCostCenterId: "20:1",
    invoiceNumber: "1/1.0",
    referentDocumentNumber: invoiceNumber,
    referentDocumentDT: sdcDateTime,
    options: { omitQRCodeGen: "1", omitTextualRepresentation: "0" },
    items: [{ ...SAMPLE_SALE.items[0], gtin: "12345670", labels: ["A", "T", "P"] }],
  };
}

function reinsertCard(session: Session): void {
  const { board } = session.simulation();
  board.press("remove-card");
  board.press("insert-card");
}

function letAuthorityAnswer({ port }: Session): Promise<void> {
  return awaitSilence(port, 2 * SECOND);
}
