import { Cell } from "../../firmware/cell.ts";
import { SECOND } from "../../firmware/codec/calendar.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Texts } from "../../firmware/fields.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { changeSettings, readSettings } from "../../firmware/settings.ts";
import type { Storage } from "../../firmware/storage.ts";
import { IDENTITY, type Identity, keysOf } from "./identity.ts";
import { type JournalEntry, LINES, RECEIPTS, type Vault, Z_REPORTS } from "./journal.ts";
import {
  EMPTY_LEDGER,
  type Ledger,
  readLedger,
  RECEIPTS_BETWEEN_SAVES,
  saveLedger,
} from "./ledger.ts";
import type { AuditTimes } from "./report.ts";
import { SETTINGS, type StoredSettings } from "./settings.ts";
import type { Keys } from "./signature.ts";
import type { DayTally } from "./totals.ts";

export const AUDIT_TIMES = new Cell<AuditTimes>("audits");

/** The part of storage that is kept in RAM too. Its size does not depend on the history. */
export interface Contents {
  readonly identity: Identity;
  readonly keys: Keys;
  readonly settings: StoredSettings;
  readonly lastAudits: AuditTimes;
  readonly ledger: Ledger;
  /** How many journal lines there are. */
  readonly lines: number;
  /** Why the ledger could not be read at power-on. It is then empty, and must not be used. */
  readonly damage?: string;
}

/**
 * The device's internal memory and its clock. Each change goes to storage and replaces `contents`,
 * so taking back an event whose commit failed is one assignment.
 */
export class Memory implements Vault<Storage> {
  readonly storage: Storage;
  contents: Contents;
  private committed: Contents;

  constructor(private readonly hardware: Hardware) {
    this.storage = hardware.storage;
    this.committed = this.contents = load(this.storage);
  }

  get key(): Uint8Array {
    return this.contents.keys.key;
  }

  /** The device's own time, in whole seconds as it prints them. */
  get now(): number {
    const exact = this.hardware.clock.now + this.contents.identity.clockOffset;
    return Math.floor(exact / SECOND) * SECOND;
  }

  /** Milliseconds until the device's clock shows `time`. */
  delayUntil(time: number): number {
    return Math.max(0, time - this.contents.identity.clockOffset - this.hardware.clock.now);
  }

  beginEvent(): void {
    this.committed = this.contents;
  }

  rollBack(): void {
    this.contents = this.committed;
  }

  setClock(time: number): void {
    this.changeIdentity({ clockOffset: time - this.hardware.clock.now });
  }

  changeIdentity(change: Partial<Identity>): void {
    const identity = { ...this.contents.identity, ...change };
    IDENTITY.write(this.storage, identity);
    this.update({ identity, keys: keysOf(identity) });
  }

  /** The caller has checked the texts. */
  changeSettings(texts: Texts): void {
    changeSettings(SETTINGS, this.storage, texts);
    this.update({ settings: readSettings(SETTINGS, this.storage) });
  }

  /** `ledger` has the entry counted in. */
  addReceipt(entry: JournalEntry, ledger: Ledger): void {
    RECEIPTS.append(this, entry);
    if (ledger.totals.receipts % RECEIPTS_BETWEEN_SAVES === 0) saveLedger(this, ledger);
    this.update({ ledger });
  }

  addLine(line: string): void {
    LINES.append(this, line);
    this.update({ lines: this.contents.lines + 1 });
  }

  addZReport(day: DayTally): void {
    const { totals, zReports, newest } = this.contents.ledger;
    const ledger = { totals, zReports: zReports + 1, newest };
    Z_REPORTS.append(this, { ...day, number: ledger.zReports, totals });
    saveLedger(this, ledger);
    this.update({ ledger });
  }

  recordAudit(kind: keyof AuditTimes): void {
    const lastAudits = { ...this.contents.lastAudits, [kind]: this.now };
    AUDIT_TIMES.write(this.storage, lastAudits);
    this.update({ lastAudits });
  }

  private update(change: Partial<Contents>): void {
    this.contents = { ...this.contents, ...change };
  }
}

function load(storage: Storage): Contents {
  const identity = IDENTITY.require(storage);
  const keys = keysOf(identity);
  const vault = { storage, key: keys.key };
  return {
    identity,
    keys,
    settings: readSettings(SETTINGS, storage),
    lastAudits: AUDIT_TIMES.read(storage) ?? {},
    lines: LINES.count(vault),
    ...loadLedger(vault),
  };
}

/** A device with damaged data still starts, since it has an error code to say so with. */
function loadLedger(vault: Vault): Pick<Contents, "ledger" | "damage"> {
  try {
    return { ledger: readLedger(vault) };
  } catch (error) {
    if (!(error instanceof StorageError)) throw error;
    return { ledger: EMPTY_LEDGER, damage: error.message };
  }
}
