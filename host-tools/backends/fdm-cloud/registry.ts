/** All that the cloud knows, in one SQLite file that the server and the operations share. */

import type { Authority } from "../../../firmware/crypto/certificate.ts";
import type { EcPublicKey } from "../../../firmware/crypto/pem.ts";
import type { BackendEvent } from "../backend.ts";
import { StateDatabase, type StateFormat } from "../state-database.ts";
import type { Decisions } from "./policy.ts";

/** In place of an fdmId. It sorts before any. */
const EVERY_MODULE = "";

const SCHEMA = `
  CREATE TABLE authority (value TEXT NOT NULL);
  CREATE TABLE modules (fdmId TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE decisions (fdmId TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (fdmId, name));
  CREATE TABLE records (fdmId TEXT, digest BLOB, value TEXT NOT NULL, UNIQUE (fdmId, digest));
  CREATE TABLE findings (fdmId TEXT NOT NULL, value TEXT NOT NULL);`;
const FORMAT: StateFormat = {
  owner: "cloud",
  fileName: "cloud.sqlite",
  version: 1,
  schema: SCHEMA,
};

export interface Module {
  readonly fdmId: string;
  /** The key it first introduced itself with, which must sign its events. */
  readonly key: EcPublicKey;
  /** The last value seen of each counter: `total`, and one for each label. */
  readonly counters: Readonly<Record<string, number>>;
}

export class Registry implements Disposable {
  private constructor(private readonly state: StateDatabase) {}

  static create(folder: string): Registry {
    return new Registry(StateDatabase.create(FORMAT, folder));
  }

  static open(folder: string): Registry {
    return new Registry(StateDatabase.open(FORMAT, folder));
  }

  transaction<Result>(work: () => Result): Result {
    return this.state.transaction(work);
  }

  /** The issuer of the modules' certificates. */
  authority(create: () => Authority): Authority {
    const [stored] = this.state.values<Authority>("SELECT value FROM authority");
    if (stored) return stored;
    const authority = create();
    this.state.run("INSERT INTO authority VALUES (?)", JSON.stringify(authority));
    return authority;
  }

  modules(fdmId?: string): Module[] {
    return [...this.rowsOf<Module>("modules", fdmId)];
  }

  saveModule(module: Module): void {
    const sql = "INSERT INTO modules VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2";
    this.state.run(sql, module.fdmId, JSON.stringify(module));
  }

  /** Without an `fdmId` it is for every module, and overrules what was decided for any one. */
  decide(decisions: Decisions, fdmId = EVERY_MODULE): void {
    for (const [name, value] of Object.entries(decisions)) {
      if (fdmId === EVERY_MODULE) this.state.run("DELETE FROM decisions WHERE name = ?", name);
      const entry = JSON.stringify([name, value]);
      this.state.run("INSERT OR REPLACE INTO decisions VALUES (?, ?, ?)", fdmId, name, entry);
    }
  }

  decisions(fdmId = EVERY_MODULE): Decisions {
    const sql = "SELECT value FROM decisions WHERE fdmId IN (?, ?) ORDER BY fdmId";
    return Object.fromEntries(this.state.values<[string, unknown]>(sql, EVERY_MODULE, fdmId));
  }

  /** Says whether it is new. One that is not is left as it was. */
  addRecord(fdmId: string, digest: Uint8Array, record: object): boolean {
    const sql = "INSERT OR IGNORE INTO records VALUES (?, ?, ?)";
    return this.state.run(sql, fdmId, digest, JSON.stringify(record)) > 0;
  }

  addFinding(fdmId: string, finding: BackendEvent): void {
    this.state.run("INSERT INTO findings VALUES (?, ?)", fdmId, JSON.stringify(finding));
  }

  /** In the order of arrival, and read as they are asked for. */
  rowsOf<Value>(table: "modules" | "records" | "findings", fdmId?: string): Generator<Value> {
    if (fdmId === undefined) return this.state.values(`SELECT value FROM ${table} ORDER BY rowid`);
    return this.state.values(`SELECT value FROM ${table} WHERE fdmId = ? ORDER BY rowid`, fdmId);
  }

  count(table: "records" | "findings", fdmId: string): number {
    const [count] = this.state.values<number>(
      `SELECT count(*) AS value FROM ${table} WHERE fdmId = ?`,
      fdmId,
    );
    return count;
  }

  [Symbol.dispose](): void {
    this.state[Symbol.dispose]();
  }
}
