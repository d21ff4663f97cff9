import {
  allInvoices,
  countConfirmed,
  countPending,
  countRefused,
  deliveryOf,
  idOf,
} from "../../../devices/sgmf/journal.ts";
import { describeId, HELD, RETURNING } from "../../../devices/sgmf/ranges.ts";
import type { StorageReader } from "../../../firmware/storage.ts";

/** No number is used twice or is still on offer, and every invoice is accounted for. */
export function audit(storage: StorageReader): string | undefined {
  const unused = [...HELD.require(storage), ...RETURNING.read(storage)];
  const last = new Map<string, number>();
  const found = { pending: 0, confirmed: 0, refused: 0 };
  for (const { declaration } of allInvoices(storage)) {
    const id = idOf(declaration);
    const name = `invoice ${describeId(id)}`;
    if (id.number <= (last.get(id.code) ?? -1)) return `${name} follows ${last.get(id.code)}`;
    last.set(id.code, id.number);
    if (unused.some(({ code, next }) => code === id.code && next <= id.number)) {
      return `${name} has a number that counts as unused`;
    }
    const delivery = deliveryOf(storage, id);
    if (delivery === undefined) return `${name} was never queued for upload`;
    found[delivery.upload]++;
  }
  const skipped = unused.find(({ code, begin, next }) =>
    next > begin && last.get(code) !== next - 1
  );
  if (skipped) return `no invoice has the number ${skipped.next - 1} of ${skipped.code}`;
  const agrees = found.pending === countPending(storage) &&
    found.confirmed === countConfirmed(storage) && found.refused === countRefused(storage);
  return agrees ? undefined : "the upload queue does not match the invoices that await upload";
}
