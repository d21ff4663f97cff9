import type { Facts } from "../../../bus/device.ts";
import { countEvents, readProgress } from "../../../devices/fdm/buffer.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import type { Session } from "../driver.ts";
import { type Exercise, LATENCY_MILLISECONDS } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { audit } from "./audit.ts";
import { ask, post } from "./client.ts";
import { SAMPLE_SALE, sampleTill } from "./sample.ts";
import { SIGNING } from "./signing.ts";
import { CLOUD, MAX_BUFFER } from "./stand-in.ts";
import { CounterWatch } from "./watch.ts";

const STATUS = { query: "{ status { initialized device { fdmId } warnings { message } } }" };

type Signer = (operation: string, values?: object) => Facts | Promise<Facts>;

export const exercise: Exercise = {
  tour,
  detours: [letCloudAnswer, fillBuffer],
  server: CLOUD,
  async ping({ port }) {
    await awaitSilence(port, 0);
    await post(port, STATUS);
  },
  /** The counters on a ticket wrap, so they are left to the watch. */
  counters: (storage) => ({ events: countEvents(storage), uploaded: readProgress(storage).next }),
  audit,
  watch: (board, broken) => new CounterWatch(board.storage, broken),
};

async function tour(session: Session): Promise<void> {
  const signAtOnce = signerFor(session);
  const sign: Signer = async (operation, values) => {
    await letCloudAnswer(session);
    return await signAtOnce(operation, values);
  };

  await ask(session.port, "status", STATUS);
  await sign("work-in");
  const { fdmRef } = await sign("sale");
  await sign("sale", { training: true });
  const events = { ...bookings(fdmRef), ...reports(session.now()) };
  for (const [operation, values] of Object.entries(events)) await sign(operation, values);
  await sign("work-out");
  await letCloudAnswer(session);
}

/** Each restart brings a policy before the upload that would make room. */
async function fillBuffer(session: Session): Promise<void> {
  const simulation = session.simulation();
  const sign = signerFor(session);
  await letCloudAnswer(session);
  for (let events = 0; events < MAX_BUFFER; events++) await sign("sale");
  for (let restarts = 0; restarts < 2; restarts++) {
    simulation.board.powerOff();
    simulation.board.powerOn();
    await simulation.advance(LATENCY_MILLISECONDS);
  }
  await letCloudAnswer(session);
}

function signerFor(session: Session): Signer {
  let tickets = 0;
  return (operation, values) =>
    SIGNING[operation].run(session, { posFiscalTicketNo: ++tickets, training: false, ...values });
}

function letCloudAnswer({ port }: Session): Promise<void> {
  return awaitSilence(port, SECOND);
}

/** By operation. `fdmRef` names a sale. */
function bookings(fdmRef: unknown): Record<string, object> {
  const { transaction, financials: [cash] } = SAMPLE_SALE;
  const table = (id: string): object => ({
    costCenter: { id, type: "TABLE", reference: `Table ${id}` },
    transaction,
  });
  return {
    order: table("1"),
    "cost-center-change": { transfer: { from: [table("1")], to: [table("2")] } },
    "pre-bill": table("2"),
    invoice: { invoiceNo: "1", customerVatNo: "BE0000000196", fdmRefs: [fdmRef] },
    copy: { fdmRef },
    "payment-correction": {
      fdmRef,
      financials: [{ ...cash, amount: -cash.amount }, { ...cash, type: "CARD_DEBIT" }],
    },
    "money-in-out": { financials: [{ ...cash, amountType: "MONEY_IN_OUT" }] },
    "drawer-open": { drawer: { id: "1", name: "Bar" } },
  };
}

function reports(now: number): Record<string, object> {
  const { posId, employeeId, posDateTime, bookingDate } = sampleTill(now);
  const period = { firstPosDateTime: posDateTime, lastPosDateTime: posDateTime };
  const amount = SAMPLE_SALE.transaction.transactionTotal;
  const turnover = {
    transactions: [{ eventLabel: "N", ticketCount: 1, amount }],
    departments: [{ departmentId: "all", departmentName: "All", amount }],
    vats: [],
    payments: [],
    negQuantities: [],
    priceChanges: [],
  };
  const users = [{ employeeId, ...period, totalAmount: amount, socialEvents: [], payments: [] }];
  const interim = { posDevices: [{ posId, ...period }], fdmDevices: [] };
  const final = { ...interim, reportNo: 1, reportBookingDate: bookingDate };
  return {
    "report-turnover-x": { ...interim, turnover },
    "report-turnover-z": { ...final, turnover },
    "report-user-x": { ...interim, users },
    "report-user-z": { ...final, users },
  };
}
