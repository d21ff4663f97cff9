/** All that the cloud knows, in one SQLite file that the server and the operations share. */

import { join } from "node:path";
import { DatabaseSync, type SQLInputValue } from "node:sqlite";
import type { Authority } from "../../../firmware/crypto/certificate.ts";
import type { EcPublicKey } from "../../../firmware/crypto/pem.ts";
import { Failure } from "../../../firmware/errors.ts";
import { attempt } from "../../system/errors.ts";
import { statIfPresent } from "../../system/files.ts";
import type { BackendEvent } from "../backend.ts";
import type { Decisions } from "./policy.ts";

const FILE_NAME = "cloud.sqlite";
const OWNER_ONLY = 0o600;
const FORMAT_VERSION = 1;
const BUSY_MILLISECONDS = 10_000;
/** In place of an fdmId. It sorts before any. */
const EVERY_MODULE = "";

const SCHEMA = `
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE authority (value TEXT NOT NULL);
  CREATE TABLE modules (fdmId TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE decisions (fdmId TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (fdmId, name));
  CREATE TABLE records (fdmId TEXT, digest BLOB, value TEXT NOT NULL, UNIQUE (fdmId, digest));
  CREATE TABLE findings (fdmId TEXT NOT NULL, value TEXT NOT NULL);`;

export interface Module {
  readonly fdmId: string;
  /** The key it first introduced itself with, which must sign its events. */
  readonly key: EcPublicKey;
  /** The last value seen of each counter: `total`, and one for each label. */
  readonly counters: Readonly<Record<string, number>>;
}

export class Registry implements Disposable {
  private constructor(private readonly path: string, private readonly database: DatabaseSync) {}

  /** Opens the folder's registry, which is made first if there is none. */
  static create(folder: string): Registry {
    attempt(`keep state in ${folder}`, () => {
      Deno.mkdirSync(folder, { recursive: true });
      // Opening and closing it would drop any lock that this process holds on it.
      const path = join(folder, FILE_NAME);
      if (!statIfPresent(path)) {
        Deno.writeTextFileSync(path, "", { append: true, mode: OWNER_ONLY });
      }
    });
    return Registry.open(folder);
  }

  static open(folder: string): Registry {
    const path = join(folder, FILE_NAME);
    if (!statIfPresent(path)) {
      throw new Failure(`${folder} holds no cloud: start one there, or give --set state=FOLDER`);
    }
    return attempt(`open ${path}`, () => {
      using guard = new DisposableStack();
      const database = new DatabaseSync(path);
      const registry = guard.use(new Registry(path, database));
      database.exec(`PRAGMA busy_timeout = ${BUSY_MILLISECONDS}; PRAGMA synchronous = FULL`);
      registry.transaction(() => registry.checkFormat());
      database.exec("PRAGMA journal_mode = WAL");
      guard.move();
      return registry;
    });
  }

  /** All that `work` writes is durable when this returns, or none of it is. */
  transaction<Result>(work: () => Result): Result {
    return attempt(`use ${this.path}`, () => {
      this.database.exec("BEGIN IMMEDIATE");
      try {
        const result = work();
        this.database.exec("COMMIT");
        return result;
      } finally {
        if (this.database.isTransaction) this.database.exec("ROLLBACK");
      }
    });
  }

  /** The issuer of the modules' certificates. */
  authority(create: () => Authority): Authority {
    const [stored] = this.values<Authority>("SELECT value FROM authority");
    if (stored) return stored;
    const authority = create();
    this.run("INSERT INTO authority VALUES (?)", JSON.stringify(authority));
    return authority;
  }

  modules(fdmId?: string): Module[] {
    return [...this.rowsOf<Module>("modules", fdmId)];
  }

  saveModule(module: Module): void {
    const sql = "INSERT INTO modules VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2";
    this.run(sql, module.fdmId, JSON.stringify(module));
  }

  /** Without an `fdmId` it is for every module, and overrules what was decided for any one. */
  decide(decisions: Decisions, fdmId = EVERY_MODULE): void {
    for (const [name, value] of Object.entries(decisions)) {
      if (fdmId === EVERY_MODULE) this.run("DELETE FROM decisions WHERE name = ?", name);
      const entry = JSON.stringify([name, value]);
      this.run("INSERT OR REPLACE INTO decisions VALUES (?, ?, ?)", fdmId, name, entry);
    }
  }

  decisions(fdmId = EVERY_MODULE): Decisions {
    const sql = "SELECT value FROM decisions WHERE fdmId IN (?, ?) ORDER BY fdmId";
    return Object.fromEntries(this.values<[string, unknown]>(sql, EVERY_MODULE, fdmId));
  }

  /** Says whether it is new. One that is not is left as it was. */
  addRecord(fdmId: string, digest: Uint8Array, record: object): boolean {
    const sql = "INSERT OR IGNORE INTO records VALUES (?, ?, ?)";
    return this.run(sql, fdmId, digest, JSON.stringify(record)) > 0;
  }

  addFinding(fdmId: string, finding: BackendEvent): void {
    this.run("INSERT INTO findings VALUES (?, ?)", fdmId, JSON.stringify(finding));
  }

  /** In the order of arrival, and read as they are asked for. */
  rowsOf<Value>(table: "modules" | "records" | "findings", fdmId?: string): Generator<Value> {
    if (fdmId === undefined) return this.values(`SELECT value FROM ${table} ORDER BY rowid`);
    return this.values(`SELECT value FROM ${table} WHERE fdmId = ? ORDER BY rowid`, fdmId);
  }

  count(table: "records" | "findings", fdmId: string): number {
    const [count] = this.values<number>(
      `SELECT count(*) AS value FROM ${table} WHERE fdmId = ?`,
      fdmId,
    );
    return count;
  }

  [Symbol.dispose](): void {
    this.database.close();
  }

  private checkFormat(): void {
    const [version] = this.values("SELECT user_version AS value FROM pragma_user_version");
    const [tables] = this.values("SELECT count(*) AS value FROM sqlite_schema");
    if (tables === 0) return this.database.exec(SCHEMA);
    if (version !== FORMAT_VERSION) throw new Error("it is not a cloud's state in a known format");
  }

  private run(sql: string, ...parameters: SQLInputValue[]): number {
    return Number(this.database.prepare(sql).run(...parameters).changes);
  }

  private *values<Value>(sql: string, ...parameters: SQLInputValue[]): Generator<Value> {
    for (const { value } of this.database.prepare(sql).iterate(...parameters)) {
      yield JSON.parse(String(value));
    }
  }
}
