/** A device's memory, for people and scripts. */

import type { Facts } from "../../bus/device.ts";
import { formatDecimal, sum } from "../../firmware/codec/decimal.ts";
import { storedTexts } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { IDENTITY, keysOf } from "./identity.ts";
import { RECEIPTS, type SealedLog, type Vault, withText, Z_REPORTS } from "./journal.ts";
import { readLedger } from "./ledger.ts";
import { AUDIT_TIMES } from "./memory.ts";
import { AUDIT_DATE, type ReceiptWithText, WIRE_TIME } from "./receipt.ts";
import { NO_TURNOVER, type Totals, type ZReport } from "./totals.ts";

export function info(storage: StorageReader): Facts {
  const { serial, tin } = IDENTITY.require(storage);
  return { serial, tin };
}

export function inspect(storage: StorageReader, { secrets }: { secrets: boolean }): Facts {
  const identity = IDENTITY.require(storage);
  const vault = { storage, key: keysOf(identity).key };
  const { totals, zReports } = readLedger(vault);
  const { local, remote } = AUDIT_TIMES.read(storage) ?? {};
  const { apnpass, ...settings } = storedTexts(storage);
  return {
    ...info(storage),
    activated: identity.activated,
    settings: secrets && apnpass ? { ...settings, apnpass } : settings,
    ...secrets ? { keys: identity.keys } : {},
    counters: { ...describeTotals(totals), zReports },
    lastLocalAudit: local === undefined ? null : WIRE_TIME.format(local),
    lastRemoteAudit: remote === undefined ? null : WIRE_TIME.format(remote),
    zReports: listLazily(vault, Z_REPORTS, describeZReport),
    journal: listLazily(vault, RECEIPTS, (entry) => describeReceipt(withText(vault, entry))),
  };
}

function listLazily<Entry>(
  vault: Vault,
  log: SealedLog<Entry>,
  describe: (entry: Entry) => Facts,
): Iterable<Facts> {
  const count = log.count(vault);
  return {
    *[Symbol.iterator]() {
      for (let position = 0; position < count; position++) {
        yield describe(log.read(vault, position));
      }
    },
  };
}

function describeTotals({ receipts, byType, sales, salesTax, refunds, refundTax }: Totals): Facts {
  return {
    total: receipts,
    normal: byType.N,
    copy: byType.C,
    training: byType.T,
    proforma: byType.P,
    sales: formatDecimal(sales),
    salesTax: formatDecimal(salesTax),
    refunds: formatDecimal(refunds),
    refundTax: formatDecimal(refundTax),
  };
}

function describeZReport({ number, date, first, last, byType }: ZReport): Facts {
  const { sales = NO_TURNOVER, refunds = NO_TURNOVER } = byType.N ?? {};
  return {
    number,
    date: AUDIT_DATE.format(date),
    first,
    last,
    sales: formatDecimal(sum(sales.amounts)),
    refunds: formatDecimal(sum(refunds.amounts)),
  };
}

function describeReceipt({ data, stamp, text }: ReceiptWithText): Facts {
  return {
    totalCounter: stamp.totalCounter,
    typeCounter: stamp.typeCounter,
    label: stamp.label,
    time: WIRE_TIME.format(stamp.time),
    mrc: data.mrc,
    number: data.number,
    clientTin: data.clientTin,
    amount: formatDecimal(sum(data.amounts)),
    tax: formatDecimal(sum(data.taxes)),
    signature: stamp.signature || undefined,
    internalData: stamp.internalData || undefined,
    text: text || undefined,
  };
}
