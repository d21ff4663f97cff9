/** The device's copy of the authority's records, from which it answers a till, online or not. */

import { Cell } from "../../firmware/cell.ts";
import type { Storage } from "../../firmware/storage.ts";
import type { Vault } from "../sdc/journal.ts";
import type { ReceiveCommand } from "./exchanges.ts";
import { keyOf, type Row } from "./rows.ts";
import { Table } from "./table.ts";

/** How far each copy has got, in the authority's own terms. */
const CURSORS = new Cell<Partial<Record<ReceiveCommand, string>>>("cursors");

/** There is none until the authority has first answered. */
export function cursorOf({ storage }: Vault, command: ReceiveCommand): string | undefined {
  return CURSORS.read(storage)?.[command];
}

export function receivedRows(vault: Vault, command: ReceiveCommand): Row[] {
  return new Table<Row>(command).list(vault);
}

export function keepRows(
  vault: Vault<Storage>,
  command: ReceiveCommand,
  rows: readonly Row[],
  cursor: string,
): void {
  const table = new Table<Row>(command);
  for (const row of rows) table.save(vault, keyOf(command, row), row);
  const cursors = CURSORS.read(vault.storage);
  if (cursors?.[command] === cursor) return;
  CURSORS.write(vault.storage, { ...cursors, [command]: cursor });
}
