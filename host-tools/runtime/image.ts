import { DatabaseSync, type StatementSync } from "node:sqlite";
import { pathToFileURL } from "node:url";
import { crc32 } from "../../firmware/codec/crc.ts";
import { Failure, messageOf, StorageError } from "../../firmware/errors.ts";
import type { Changes, LogChange, Medium, Span } from "../../firmware/storage.ts";
import { attempt } from "../system/errors.ts";
import { removeIfPresent, statIfPresent } from "../system/files.ts";
import { APPLICATION_ID, checkHeader, checkVersion, FORMAT_VERSION } from "./image-header.ts";

const OWNER_ONLY = 0o600;

/** SQLite notices a damaged page but not a damaged value, so each row has a checksum. */
const SCHEMA = `
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${FORMAT_VERSION};
  CREATE TABLE identity (device TEXT NOT NULL, created TEXT NOT NULL);
  CREATE TABLE cells (key TEXT PRIMARY KEY, value BLOB NOT NULL, crc INTEGER NOT NULL);
  CREATE TABLE records (
    log TEXT, position INTEGER, value BLOB NOT NULL, crc INTEGER NOT NULL,
    PRIMARY KEY (log, position)
  ) WITHOUT ROWID;
  CREATE TABLE trimmed (log TEXT PRIMARY KEY, first INTEGER NOT NULL);`;

/** The system caches the file too, and SQLite's own 2 MB would be most of a device's memory. */
const CACHE_KIBIBYTES = 128;

/** The exclusive lock is what keeps a second process out, and it dies with this one. */
const RUNNING_MODE = `
  PRAGMA locking_mode = EXCLUSIVE;
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA cache_size = -${CACHE_KIBIBYTES};`;

const SQL = {
  begin: "BEGIN",
  commit: "COMMIT",
  read: "SELECT value, crc FROM cells WHERE key = ?",
  keys: "SELECT key FROM cells WHERE key >= ?1 AND key < ?1 || char(0x10FFFF)",
  write: "INSERT INTO cells VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET value = ?2, crc = ?3",
  remove: "DELETE FROM cells WHERE key = ?",
  span: `SELECT (SELECT first FROM trimmed WHERE log = ?1) AS first,
    (SELECT max(position) + 1 FROM records WHERE log = ?1) AS next`,
  logNames: "SELECT log FROM records UNION SELECT log FROM trimmed",
  record: "SELECT value, crc FROM records WHERE log = ? AND position = ?",
  append: "INSERT INTO records VALUES (?, ?, ?, ?)",
  forget: "DELETE FROM records WHERE log = ? AND position < ?",
  markTrimmed: "INSERT OR REPLACE INTO trimmed VALUES (?, ?)",
} as const;

/** A device's non-volatile memory in one SQLite file. */
export class Image implements Medium, Disposable {
  /** Looking at the header of an image that is open here would drop this process's lock on it. */
  private static readonly openFiles = new Set<string>();
  private readonly statements = new Map<keyof typeof SQL, StatementSync>();
  private readonly spans = new Map<string, Span>();

  private constructor(
    readonly path: string,
    private readonly realPath: string,
    private readonly database: DatabaseSync,
    /** The kind of device. */
    readonly device: string,
  ) {
    Image.openFiles.add(realPath);
  }

  /** Writes a new image. It never replaces a file, and leaves none if it fails. */
  static create(path: string, device: string, created: number, contents: Changes): void {
    if (statIfPresent(path)) throw new Failure(`${path} already exists; choose another name`);
    const options = { write: true, createNew: true, mode: OWNER_ONLY };
    attempt(`create ${path}`, () => Deno.openSync(path, options).close());
    try {
      const realPath = Deno.realPathSync(path);
      using image = new Image(path, realPath, new DatabaseSync(realPath), device);
      image.database.exec(`BEGIN; ${SCHEMA}`);
      image.database.prepare("INSERT INTO identity VALUES (?, ?)")
        .run(device, new Date(created).toISOString());
      image.store(contents);
      image.database.exec(`COMMIT; ${RUNNING_MODE}`);
    } catch (error) {
      for (const suffix of ["", "-journal", "-wal"]) removeIfPresent(path + suffix);
      throw new Failure(`cannot create ${path}: ${messageOf(error)}`);
    }
  }

  static open(path: string): Image {
    const realPath = attempt(`open image ${path}`, () => Deno.realPathSync(path));
    if (Image.openFiles.has(realPath)) throw new Failure(`image ${path} is already in use`);
    checkHeader(path);
    let database: DatabaseSync | undefined;
    try {
      database = new DatabaseSync(realPath);
      database.exec(RUNNING_MODE);
      checkVersion(path, Number(database.prepare("PRAGMA user_version").get()?.user_version));
      return new Image(path, realPath, database, readDeviceName(database));
    } catch (error) {
      database?.close();
      throw explain(path, "open", error);
    }
  }

  /** The kind of device in an image that may be running. That never changes, so needs no lock. */
  static peekDevice(path: string): string {
    checkHeader(path);
    try {
      using database = new DatabaseSync(`${pathToFileURL(path)}?immutable=1`, { readOnly: true });
      return readDeviceName(database);
    } catch (error) {
      throw explain(path, "open", error);
    }
  }

  read(key: string): Uint8Array | undefined {
    return this.reading(() => verified(this.statement("read").get(key), key));
  }

  keys(prefix: string): string[] {
    return this.reading(() => this.statement("keys").all(prefix).map(({ key }) => `${key}`).sort());
  }

  span(log: string): Span {
    const span = this.spans.get(log) ?? this.reading(() => {
      const row = this.statement("span").get(log);
      const first = Number(row?.first ?? 0);
      return { first, next: Number(row?.next ?? first) };
    });
    this.spans.set(log, span);
    return span;
  }

  record(log: string, position: number): Uint8Array | undefined {
    const name = `record ${position} of ${log}`;
    return this.reading(() => verified(this.statement("record").get(log, position), name));
  }

  logNames(): string[] {
    return this.reading(() => this.statement("logNames").all().map(({ log }) => `${log}`));
  }

  apply(changes: Changes): void {
    try {
      // One statement is a transaction by itself.
      const several = !this.isOneAppend(changes);
      if (several) this.statement("begin").run();
      this.store(changes);
      if (several) this.statement("commit").run();
    } catch (error) {
      if (this.database.isTransaction) this.database.exec("ROLLBACK");
      throw explain(this.path, "write", error);
    }
    for (const [log, { first, next }] of changes.logs) this.spans.set(log, { first, next });
  }

  [Symbol.dispose](): void {
    if (Image.openFiles.delete(this.realPath)) this.database.close();
  }

  private isOneAppend({ values, logs }: Changes): boolean {
    if (values.size > 0 || logs.size !== 1) return false;
    const [[log, { first, appended }]] = logs;
    return appended.length === 1 && first === this.span(log).first;
  }

  private store({ values, logs }: Changes): void {
    for (const [key, value] of values) {
      if (value === undefined) this.statement("remove").run(key);
      else this.statement("write").run(key, value, crc32(value));
    }
    for (const [log, change] of logs) this.storeLog(log, change);
  }

  private storeLog(log: string, { first, next, appended }: LogChange): void {
    const trimmed = first > this.span(log).first;
    appended.forEach((record, index) => {
      this.statement("append").run(log, next - appended.length + index, record, crc32(record));
    });
    if (!trimmed) return;
    this.statement("forget").run(log, first);
    this.statement("markTrimmed").run(log, first);
  }

  private statement(name: keyof typeof SQL): StatementSync {
    let statement = this.statements.get(name);
    if (!statement) this.statements.set(name, statement = this.database.prepare(SQL[name]));
    return statement;
  }

  private reading<Result>(query: () => Result): Result {
    try {
      return query();
    } catch (error) {
      throw explain(this.path, "read", error);
    }
  }
}

class Damage extends Error {}

function readDeviceName(database: DatabaseSync): string {
  const device = database.prepare("SELECT device FROM identity").get()?.device;
  if (typeof device !== "string") throw new Damage("it names no device");
  return device;
}

function verified(row: Record<string, unknown> | undefined, name: string): Uint8Array | undefined {
  if (row === undefined) return undefined;
  if (row.value instanceof Uint8Array && crc32(row.value) === row.crc) return row.value;
  throw new Damage(`${name} fails its checksum`);
}

function explain(path: string, action: string, error: unknown): Failure {
  if (error instanceof Failure) return error;
  const reason = messageOf(error);
  if (/locked/.test(reason)) {
    return new Failure(`image ${path} is locked: another process is using it`);
  }
  if (error instanceof Damage || /malformed|not a database|no such (table|column)/.test(reason)) {
    return new StorageError("damaged", `image ${path} is damaged: ${reason}`);
  }
  return new StorageError("unwritable", `cannot ${action} image ${path}: ${reason}`);
}
