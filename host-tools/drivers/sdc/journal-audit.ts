import { IDENTITY, keysOf } from "../../../devices/sdc/identity.ts";
import { RECEIPTS, type Vault, Z_REPORTS } from "../../../devices/sdc/journal.ts";
import { readLedger } from "../../../devices/sdc/ledger.ts";
import { RECEIPT_TYPES } from "../../../devices/sdc/receipt.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

export function vaultIn(storage: StorageReader): Vault {
  return { storage, key: keysOf(IDENTITY.require(storage)).key };
}

/** Receipts and Z reports are numbered from 1 with no gap, and each receipt is in one day. */
export function audit(storage: StorageReader): string | undefined {
  const vault = vaultIn(storage);
  return auditReceipts(vault) ?? auditDays(vault);
}

function auditReceipts(vault: Vault): string | undefined {
  const counted = { N: 0, C: 0, T: 0, P: 0 };
  for (let number = 1; number <= RECEIPTS.count(vault); number++) {
    const { data: { type }, stamp: { typeCounter, totalCounter } } = RECEIPTS.read(
      vault,
      number - 1,
    );
    if (typeCounter !== ++counted[type] || totalCounter !== number) {
      return `receipt ${counted[type]}/${number} is numbered ${typeCounter}/${totalCounter}`;
    }
  }
  const { byType } = readLedger(vault).totals;
  const wrong = RECEIPT_TYPES.find((type) => byType[type] !== counted[type]);
  return wrong && `counter ${wrong} stands at ${byType[wrong]} after ${counted[wrong]} receipts`;
}

function auditDays(vault: Vault): string | undefined {
  const { day, zReports } = readLedger(vault);
  const closed = Array.from({ length: Z_REPORTS.count(vault) }, (_, n) => Z_REPORTS.read(vault, n));
  if (closed.length !== zReports || closed.some(({ number }, index) => number !== index + 1)) {
    return `the Z reports are not numbered 1 to ${zReports}`;
  }
  let covered = 0;
  for (const { first, last } of day ? [...closed, day] : closed) {
    if (first !== covered + 1) return `a day begins with receipt ${first} after ${covered}`;
    covered = last;
  }
  return covered === RECEIPTS.count(vault) ? undefined : `no day has receipt ${covered + 1}`;
}
