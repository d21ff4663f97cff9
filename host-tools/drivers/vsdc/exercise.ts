import { LINES } from "../../../devices/sdc/journal.ts";
import { readLedger } from "../../../devices/sdc/ledger.ts";
import { LABELS } from "../../../devices/sdc/receipt.ts";
import { RECEIVE_COMMANDS, SEND_COMMANDS } from "../../../devices/vsdc/exchanges.ts";
import { OUTBOX } from "../../../devices/vsdc/outbox.ts";
import { DAY, SECOND } from "../../../firmware/codec/calendar.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { parseItems, SAMPLE_ITEMS } from "../sdc/items.ts";
import { audit, vaultIn } from "../sdc/journal-audit.ts";
import { receiptDataOf } from "../sdc/sale.ts";
import { SAMPLE_BODIES } from "./json-samples.ts";
import { postJson } from "./json-till.ts";
import { sampleRow } from "./samples.ts";
import { AUTHORITY } from "./stand-in.ts";
import { QueueWatch } from "./watch.ts";
import { XmlTill } from "./xml-till.ts";

const SHOP = { shop: "Sample Shop", address: "Kigali", mrc: "AAA01000001", payment: "cash" };
const TAXPAYER = { tin: "123456789", rates: [0, 18_00, 0, 0] };

export const exercise: Exercise = {
  tour,
  detours: [restartWithQueue],
  server: AUTHORITY,
  async ping({ port }) {
    await awaitSilence(port, 0);
    await new XmlTill(port).owner();
  },
  counters,
  audit,
  watch: (board, broken) => new QueueWatch(board.storage, broken),
};

async function tour(session: Session): Promise<void> {
  const till = new XmlTill(session.port, TAXPAYER.tin);
  for (const command of ["ID_REQUEST", "DATE_TIME_REQUEST", "STATUS"] as const) {
    await till.ask(command);
  }
  await letAuthorityAnswer(session);
  for (const label of LABELS) await sell(session, label);
  await till.ask("COUNTERS_REQUEST", "1");
  await till.ask("SIGNATURE_REQUEST", "R1");
  await till.ask("EJ_DATA", "Sample Shop\nBread 1000.00\n");
  for (const command of SEND_COMMANDS) {
    if (command !== "SEND_RECEIPT") await till.ask(command, [sampleRow(command)]);
  }
  // Without a stand-in plugged in, the answer is an error.
  for (const command of RECEIVE_COMMANDS) await till.exchange(command);
  for (const [path, body] of Object.entries(SAMPLE_BODIES)) {
    await postJson(session.port, path, { tin: TAXPAYER.tin, bhfId: "00", ...body });
  }
  await letAuthorityAnswer(session);
}

/** The day ends meanwhile, so that there is a Z report to make. */
async function restartWithQueue(session: Session): Promise<void> {
  const simulation = session.simulation();
  await sell(session, "NS");
  simulation.board.powerOff();
  await simulation.advance(DAY);
  simulation.board.powerOn();
  await letAuthorityAnswer(session);
  simulation.board.press("sync");
  await letAuthorityAnswer(session);
}

async function sell(session: Session, label: typeof LABELS[number]): Promise<void> {
  const sale = { ...SHOP, items: parseItems(SAMPLE_ITEMS), label, number: 1, time: session.now() };
  await new XmlTill(session.port, TAXPAYER.tin).sign(receiptDataOf(sale, TAXPAYER));
}

function letAuthorityAnswer({ port }: Session): Promise<void> {
  return awaitSilence(port, 3 * SECOND);
}

function counters(storage: StorageReader): Record<string, number> {
  const vault = vaultIn(storage);
  const { totals: { byType, ...totals }, zReports } = readLedger(vault);
  const { first: confirmed, next: queued } = storage.span(OUTBOX.name);
  return { ...totals, ...byType, zReports, lines: LINES.count(vault), confirmed, queued };
}
