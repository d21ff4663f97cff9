import type { Observer } from "../../../bus/observers.ts";
import { RECEIPTS } from "../../../devices/sdc/journal.ts";
import { OUTBOX } from "../../../devices/vsdc/outbox.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import { vaultIn } from "../sdc/journal-audit.ts";

/** No receipt is stored without being queued for the authority in the same commit. */
export class QueueWatch implements Partial<Observer> {
  private receipts: number;
  private queued: number;

  constructor(
    private readonly storage: StorageReader,
    private readonly broken: (promise: string) => void,
  ) {
    this.receipts = storage.span(RECEIPTS.name).next;
    this.queued = storage.span(OUTBOX.name).next;
  }

  committed(): void {
    const { receipts, queued } = this;
    const vault = vaultIn(this.storage);
    this.receipts = RECEIPTS.count(vault);
    this.queued = OUTBOX.count(vault);
    if (this.receipts === receipts) return;
    const parcels = Array.from(
      { length: this.queued - queued },
      (_, n) => OUTBOX.read(vault, queued + n),
    );
    const counters = parcels.flatMap(({ rows }) => rows.map((row) => Number(row.totSdcRcptNo)));
    if (!counters.includes(this.receipts)) this.broken("each receipt is queued as it is signed");
  }
}
