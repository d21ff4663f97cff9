/** The records that the Authority offers to devices. */

import type { ReceiveCommand } from "../../../../devices/vsdc/exchanges.ts";
import { keyOf, type Row } from "../../../../devices/vsdc/rows.ts";
import { CODE_CLASSES, CODES } from "./codes.ts";

/** A device reads an answer of a million characters, and escaping can make text 8 times as long. */
const PAGE_CHARACTERS = 64 * 1024;

interface Publication {
  readonly command: ReceiveCommand;
  readonly row: Row;
  /** The only taxpayer who may see it, if it is not for all. */
  readonly tin: string | undefined;
  readonly revision: number;
}

export class Publications {
  /** Oldest revision first. */
  private readonly entries = new Map<string, Publication>();
  private revision = 0;
  /** Tells this run's cursors from an earlier run's, whose revisions mean nothing now. */
  private readonly epoch = crypto.randomUUID();

  constructor() {
    this.publish("RECV_SYSCODECLS", CODE_CLASSES);
    this.publish("RECV_SYSCODE", CODES);
  }

  publish(command: ReceiveCommand, rows: readonly Row[], tin?: string): void {
    for (const row of rows) {
      const place = `${command} ${tin} ${keyOf(command, row)}`;
      this.entries.delete(place);
      this.entries.set(place, { command, row, tin, revision: ++this.revision });
    }
  }

  list(command: ReceiveCommand, tin: string | undefined): Row[] {
    return [...this.visible(command, tin)].map(({ row }) => row);
  }

  /** The next of the rows that have changed since `cursor`, and the cursor after them. */
  page(command: ReceiveCommand, tin: string, cursor = ""): { data: Row[]; cursor: string } {
    const [epoch, seen] = cursor.split(":");
    let reached = epoch === this.epoch ? Number(seen) || 0 : 0;
    let characters = 0;
    const data: Row[] = [];
    for (const { row, revision } of this.visible(command, tin)) {
      if (revision <= reached) continue;
      data.push(row);
      reached = revision;
      characters += JSON.stringify(row).length;
      if (characters >= PAGE_CHARACTERS) break;
    }
    return { data, cursor: `${this.epoch}:${reached}` };
  }

  private visible(command: ReceiveCommand, tin: string | undefined): Iterable<Publication> {
    return this.entries.values().filter((entry) =>
      entry.command === command && (entry.tin === undefined || (tin ?? entry.tin) === entry.tin)
    );
  }
}
