import { MAX_BATCH_RECORDS } from "../../../devices/sdc/extract.ts";
import {
  COMMAND_OFFSET,
  DATA_OFFSET,
  encodeRequest,
  FIRST_SEQUENCE,
  MAX_REQUEST_DATA,
  POSTAMBLE,
  SEQUENCE_OFFSET,
} from "../../../devices/sdc/frame.ts";
import { LINES } from "../../../devices/sdc/journal.ts";
import { readLedger } from "../../../devices/sdc/ledger.ts";
import { Command } from "../../../devices/sdc/protocol.ts";
import { LABELS, WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { KEY_BYTES } from "../../../devices/sdc/signature.ts";
import { DAY, SECOND } from "../../../firmware/codec/calendar.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Simulation } from "../../runtime/simulation.ts";
import type { Session } from "../driver.ts";
import { type Exercise, LATENCY_MILLISECONDS } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { parseItems, SAMPLE_ITEMS } from "./items.ts";
import { audit, vaultIn } from "./journal-audit.ts";
import { AUTHORITY, smsTask } from "./stand-in.ts";
import { Till } from "./till.ts";
import { ActivationWatch } from "./watch.ts";

const SHOP = { shop: "Sample Shop", address: "Kigali", mrc: "AAA01000001", payment: "cash" };

/** Patterns of tasks. */
const SALES_ONLY = "01";
const NO_RECEIPT_HERE = "08";

export const exercise: Exercise = {
  settings: { activated: "false", "work-time": "1" },
  tour,
  detours: [auditNewDevice, searchLongJournal],
  server: AUTHORITY,
  async ping({ port }) {
    await awaitSilence(port, 0);
    await new Till(port).identity();
  },
  repair,
  counters,
  audit,
  watch: (board, broken) => new ActivationWatch(board.storage, broken),
};

/** It names no server, so the device dials none but the stand-in. */
async function tour(session: Session): Promise<void> {
  const till = new Till(session.port);
  await till.writeParameter("td", WIRE_TIME.format(session.now()));
  await till.writeParameter("tin", "100600570");
  await till.writeParameter("shakey", "5A".repeat(KEY_BYTES));
  await till.writeParameter("vr3", "5.00");
  await till.readParameter("shakey");
  await till.activate();
  await till.dateAndTime();
  const items = parseItems(SAMPLE_ITEMS);
  for (const [index, label] of LABELS.entries()) {
    const sale = { ...SHOP, items, label, number: index + 1, time: session.now() };
    await till.register(await till.dataOf(sale));
    await till.stamp(sale.number);
    if (label === "NS") await followUp(till, sale.number);
  }
  await till.status();
  await takeAudits(session.simulation());
}

/** The day ends first, so that they have a Z report to carry. */
async function takeAudits(simulation: Simulation): Promise<void> {
  await simulation.advance(DAY);
  simulation.board.press("audit");
  simulation.board.signal("sms", smsTask("ZF"));
  await simulation.advance(2 * SECOND);
}

async function auditNewDevice(session: Session): Promise<void> {
  await new Till(session.port).activate();
  await takeAudits(session.simulation());
}

/** One sale, and then two batches of copies: enough for a task to find whole batches empty. */
async function searchLongJournal(session: Session): Promise<void> {
  const simulation = session.simulation();
  const till = new Till(session.port);
  await till.activate();
  const sale = { ...SHOP, items: parseItems(SAMPLE_ITEMS), number: 1, time: session.now() };
  await till.register(await till.dataOf({ ...sale, label: "NS" }));
  const copy = await till.dataOf({ ...sale, label: "CS" });
  for (let count = 0; count < 2 * MAX_BATCH_RECORDS; count++) await till.register(copy);
  const order = (pattern: string, milliseconds: number): Promise<void> => {
    simulation.board.signal("sms", smsTask(pattern));
    return simulation.advance(milliseconds);
  };
  await order(SALES_ONLY, 2 * LATENCY_MILLISECONDS);
  await order(NO_RECEIPT_HERE, 1);
  await order(NO_RECEIPT_HERE, 1);
  await till.writeParameter("rurl", "");
}

async function followUp(till: Till, number: number): Promise<void> {
  await till.counters(number);
  await till.signature(number);
  await till.internalData(number);
  await till.journal([SHOP.shop, "Bread 1000.00", "Thank you"]);
}

/** Keeps SEQ, CMD and the data, and frames them afresh. */
function repair(frame: Uint8Array): Uint8Array {
  const end = frame.lastIndexOf(POSTAMBLE);
  const data = frame.subarray(DATA_OFFSET, end < DATA_OFFSET ? frame.length : end);
  return encodeRequest({
    sequence: frame.at(SEQUENCE_OFFSET) ?? FIRST_SEQUENCE,
    command: frame.at(COMMAND_OFFSET) ?? Command.identity,
    data: decodeLatin1(data.subarray(0, MAX_REQUEST_DATA)),
  });
}

/** As the next power-on would find them. None wraps: a full device refuses instead. */
function counters(storage: StorageReader): Record<string, number> {
  const vault = vaultIn(storage);
  const { totals: { byType, ...totals }, zReports } = readLedger(vault);
  return { ...totals, ...byType, zReports, lines: LINES.count(vault) };
}
