import type { Observer } from "../../../bus/observers.ts";
import { countInvoices } from "../../../devices/sgmf/journal.ts";
import { STAGE, type Stage } from "../../../devices/sgmf/memory.ts";
import { countRemaining } from "../../../devices/sgmf/ranges.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

interface Reading {
  readonly stage: Stage;
  readonly invoices: number;
  readonly numbers: number;
}

/** Only an operational machine issues an invoice, and only an invoice uses up a number. */
export class NumberWatch implements Partial<Observer> {
  private reading: Reading;

  constructor(
    private readonly storage: StorageReader,
    private readonly broken: (promise: string) => void,
  ) {
    this.reading = this.read();
  }

  committed(): void {
    const before = this.reading;
    const after = this.reading = this.read();
    const issued = after.invoices - before.invoices;
    const used = Math.max(0, before.numbers - after.numbers);
    if (issued > 0 && before.stage !== "operational") {
      this.broken(`a machine that is ${before.stage} issues no invoice`);
    } else if (used !== issued && after.stage !== "retired") {
      this.broken("each invoice, and nothing else, uses up one number");
    }
  }

  private read(): Reading {
    const { storage } = this;
    return {
      stage: STAGE.require(storage),
      invoices: countInvoices(storage),
      numbers: countRemaining(storage),
    };
  }
}
