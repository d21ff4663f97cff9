import type { Observer } from "../../../bus/observers.ts";
import { IDENTITY } from "../../../devices/sdc/identity.ts";
import { RECEIPTS } from "../../../devices/sdc/journal.ts";
import type { Changes, StorageReader } from "../../../firmware/storage.ts";

/** Nothing is signed before activation, and nothing that it locks changes afterwards. */
export class ActivationWatch implements Partial<Observer> {
  /** The identity as activation left it, in JSON. */
  private locked: string | undefined;

  constructor(
    private readonly storage: StorageReader,
    private readonly broken: (promise: string) => void,
  ) {
    this.review();
  }

  committed({ values, logs }: Changes): void {
    if (values.has(IDENTITY.key)) this.review();
    if (logs.has(RECEIPTS.name) && this.locked === undefined) {
      this.broken("no receipt is signed before activation");
    }
  }

  private review(): void {
    const identity = IDENTITY.require(this.storage);
    const present = JSON.stringify(identity);
    if (identity.activated) this.locked ??= present;
    if (this.locked !== undefined && this.locked !== present) {
      this.broken("activation locks the TIN, the keys and the clock for good");
    }
  }
}
