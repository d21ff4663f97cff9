import {
  COMMAND_OFFSET,
  DATA_OFFSET,
  encodeRequest,
  FIRST_SEQUENCE,
  MAX_REQUEST_DATA,
  POSTAMBLE,
  SEQUENCE_OFFSET,
} from "../../../devices/sdc/frame.ts";
import { IDENTITY, keysOf } from "../../../devices/sdc/identity.ts";
import { LINES } from "../../../devices/sdc/journal.ts";
import { readLedger } from "../../../devices/sdc/ledger.ts";
import { Command } from "../../../devices/sdc/protocol.ts";
import { LABELS, WIRE_TIME } from "../../../devices/sdc/receipt.ts";
import { KEY_BYTES } from "../../../devices/sdc/signature.ts";
import { decodeLatin1 } from "../../../firmware/codec/text.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { parseItems, SAMPLE_ITEMS } from "./items.ts";
import { Till } from "./till.ts";
import { ActivationWatch } from "./watch.ts";

const SHOP = { shop: "Sample Shop", address: "Kigali", mrc: "AAA01000001", payment: "cash" };

export const exercise: Exercise = {
  settings: { activated: "false" },
  tour,
  async ping({ port }) {
    await awaitSilence(port, 0);
    await new Till(port).identity();
  },
  repair,
  counters,
  watch: (board, broken) => new ActivationWatch(board.storage, broken),
};

/** It names no server, so the device dials none. */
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
  const vault = { storage, key: keysOf(IDENTITY.require(storage)).key };
  const { totals: { byType, ...totals }, zReports } = readLedger(vault);
  return { ...totals, ...byType, zReports, lines: LINES.count(vault) };
}
