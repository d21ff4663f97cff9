import { countConfirmed, countInvoices } from "../../../devices/sgmf/journal.ts";
import type { Declaration } from "../../../devices/sgmf/protocol/messages.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import type { Session } from "../driver.ts";
import { type Exercise, LATENCY_MILLISECONDS } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { audit } from "./audit.ts";
import { ask, Refused } from "./client.ts";
import { LOCKING_NUMBER, REFUSED_MEMO, SGMF, SINGLE_AMOUNT } from "./stand-in.ts";
import { NumberWatch } from "./watch.ts";

const ITEM = { name: "Arroz", "tax-category-code": "B", count: 1.5, "unit-price": 80, discount: 3 };
const SALE = { "invoice-issuer": "ADMIN", "items-info": [ITEM] };
const LOCKING_PATH = `invoices/1/${LOCKING_NUMBER}`;
const INITIALISATION_STEPS = 3;

export const exercise: Exercise = {
  tour,
  detours: [restartAtEachStage],
  server: SGMF,
  async ping({ port }) {
    await awaitSilence(port, 0);
    await ask(port, "status");
  },
  counters: (storage) => ({ invoices: countInvoices(storage), uploaded: countConfirmed(storage) }),
  audit,
  watch: (board, broken) => new NumberWatch(board.storage, broken),
};

async function tour(session: Session): Promise<void> {
  await attempt(session, "sync", {});
  await ask(session.port, "status");
  const first = await sell(session, { "request-id": "1", "buyer-tpin": "400000002" });
  await sell(session, { "invoice-status": "02", ...referenceTo(first) });
  const second = await sell(session, { "currency-type": "USD", "conversion-rate": 2.5 });
  await ask(session.port, pathOf(second));
  const refused = await sell(session, { memo: REFUSED_MEMO });
  await attempt(session, `${pathOf(refused)}/upload`, {});
  await sell(session, { "invoice-status": "03", ...referenceTo(refused) });
  const dear = { ...ITEM, "unit-price": SINGLE_AMOUNT };
  await attempt(session, "invoices", { ...SALE, "items-info": [dear] });
  await attempt(session, LOCKING_PATH);
  await attempt(session, "reactivate", {});
  await attempt(session, "retire", {});
}

async function restartAtEachStage(session: Session): Promise<void> {
  const simulation = session.simulation();
  const restart = (): void => {
    simulation.board.powerOff();
    simulation.board.powerOn();
  };
  for (let step = 0; step < INITIALISATION_STEPS; step++) {
    restart();
    await simulation.advance(LATENCY_MILLISECONDS);
  }
  restart();
  await attempt(session, LOCKING_PATH);
  restart();
  await attempt(session, "retire", {});
  restart();
}

async function sell({ port }: Session, changes: object): Promise<Declaration> {
  const answer = await ask(port, "invoices", { ...SALE, ...changes });
  await awaitSilence(port, SECOND);
  return answer["declaration-info"] as Declaration;
}

/** For a request whose fate depends on the server, which a tour may be without. */
async function attempt({ port }: Session, path: string, content?: object): Promise<void> {
  try {
    await ask(port, path, content);
  } catch (error) {
    if (!(error instanceof Refused)) throw error;
  }
  await awaitSilence(port, SECOND);
}

function referenceTo({ "invoice-code": code, "invoice-number": number }: Declaration): object {
  return { "old-invoice-code": code, "old-invoice-number": number };
}

function pathOf({ "invoice-code": code, "invoice-number": number }: Declaration): string {
  return `invoices/${code}/${number}`;
}
