/** All that the cloud knows, in one SQLite file that the server and the operations share. */

import type { Authority } from "../../../firmware/crypto/certificate.ts";
import type { EcPublicKey } from "../../../firmware/crypto/pem.ts";
import type { BackendEvent } from "../backend.ts";
import { DecisionTable } from "../decision-table.ts";
import { StateDatabase, type StateFormat } from "../state-database.ts";
import type { Decisions } from "./policy.ts";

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
  private readonly decided: DecisionTable;

  private constructor(private readonly state: StateDatabase) {
    this.decided = new DecisionTable(state, "fdmId");
  }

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
    const stored = this.state.first<Authority>("SELECT value FROM authority");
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
  decide(decisions: Decisions, fdmId?: string): void {
    this.decided.write(decisions, fdmId);
  }

  decisions(fdmId?: string): Decisions {
    return this.decided.read(fdmId);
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
    const sql = `SELECT count(*) AS value FROM ${table} WHERE fdmId = ?`;
    return this.state.first<number>(sql, fdmId)!;
  }

  [Symbol.dispose](): void {
    this.state[Symbol.dispose]();
  }
}
