/** The promise that no invoice is lost or numbered twice. */

import type { Observer } from "../../../bus/observers.ts";
import { readLedger } from "../../../devices/esdc/authority/packages.ts";
import { cardMemory } from "../../../devices/esdc/card.ts";
import { countIssued, keptInvoices } from "../../../devices/esdc/history.ts";
import { LEDGER } from "../../../devices/taxcore-se/memory.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

/** By the card's own counter. */
export function countSigned(storage: StorageReader): number {
  return LEDGER.require(cardMemory(storage)).totalCounter;
}

export function audit(storage: StorageReader): string | undefined {
  let last: number | undefined;
  for (const { result: { totalCounter } } of keptInvoices(storage)) {
    if (last !== undefined && totalCounter !== last + 1) {
      return `invoice ${totalCounter} follows ${last}`;
    }
    last = totalCounter;
  }
  const signed = countSigned(storage);
  if ((last ?? signed) !== signed) {
    return `the card stands at ${signed}, and the invoices at ${last}`;
  }
  const [issued, packaged] = [countIssued(storage), readLedger(storage).next];
  return issued === packaged ? undefined : `${issued} invoices made ${packaged} audit packages`;
}

export class InvoiceWatch implements Partial<Observer> {
  /** The card may have been made with a counter above zero. */
  private readonly head: number;

  constructor(
    private readonly storage: StorageReader,
    private readonly broken: (promise: string) => void,
  ) {
    this.head = countSigned(storage) - countIssued(storage);
  }

  committed(): void {
    const { storage } = this;
    const issued = countIssued(storage);
    if (countSigned(storage) !== this.head + issued || readLedger(storage).next !== issued) {
      this.broken("a signature, its invoice and its audit package are committed together");
    }
  }
}
