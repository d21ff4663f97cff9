/** A back end's durable state: one SQLite file, which its server and its operations share. */

import { join } from "node:path";
import { DatabaseSync, type SQLInputValue } from "node:sqlite";
import { Failure } from "../../firmware/errors.ts";
import { attempt } from "../system/errors.ts";
import { statIfPresent } from "../system/files.ts";
import { OWNER_ONLY } from "../system/output-file.ts";

const BUSY_MILLISECONDS = 10_000;

export interface StateFormat {
  /** What messages call the back end. */
  readonly owner: string;
  readonly fileName: string;
  readonly version: number;
  readonly schema: string;
}

export class StateDatabase implements Disposable {
  private constructor(private readonly path: string, private readonly database: DatabaseSync) {}

  /** Opens the folder's file, which is made first if there is none. */
  static create(format: StateFormat, folder: string): StateDatabase {
    attempt(`keep state in ${folder}`, () => {
      Deno.mkdirSync(folder, { recursive: true });
      // Opening and closing it would drop any lock that this process holds on it.
      const path = join(folder, format.fileName);
      if (!statIfPresent(path)) {
        Deno.writeTextFileSync(path, "", { append: true, mode: OWNER_ONLY });
      }
    });
    return StateDatabase.open(format, folder);
  }

  static open(format: StateFormat, folder: string): StateDatabase {
    const path = join(folder, format.fileName);
    if (statIfPresent(path)) return StateDatabase.connect(format, path);
    const advice = "start one there, or give --set state=FOLDER";
    throw new Failure(`${folder} holds no ${format.owner}: ${advice}`);
  }

  static inMemory(format: StateFormat): StateDatabase {
    return StateDatabase.connect(format, ":memory:");
  }

  private static connect(format: StateFormat, path: string): StateDatabase {
    return attempt(`open ${path}`, () => {
      using guard = new DisposableStack();
      const database = new DatabaseSync(path);
      const state = guard.use(new StateDatabase(path, database));
      database.exec(`PRAGMA busy_timeout = ${BUSY_MILLISECONDS}; PRAGMA synchronous = FULL`);
      state.transaction(() => state.checkFormat(format));
      database.exec("PRAGMA journal_mode = WAL");
      guard.move();
      return state;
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

  /** Gives the number of rows changed. */
  run(sql: string, ...parameters: SQLInputValue[]): number {
    return Number(this.database.prepare(sql).run(...parameters).changes);
  }

  /** The JSON in each row's `value`, read as it is asked for. */
  *values<Value>(sql: string, ...parameters: SQLInputValue[]): Generator<Value> {
    for (const { value } of this.database.prepare(sql).iterate(...parameters)) {
      yield JSON.parse(String(value));
    }
  }

  first<Value>(sql: string, ...parameters: SQLInputValue[]): Value | undefined {
    const [value] = this.values<Value>(sql, ...parameters);
    return value;
  }

  [Symbol.dispose](): void {
    this.database.close();
  }

  private checkFormat({ owner, version, schema }: StateFormat): void {
    const found = this.first("SELECT user_version AS value FROM pragma_user_version");
    const tables = this.first("SELECT count(*) AS value FROM sqlite_schema");
    if (tables === 0) return this.database.exec(`PRAGMA user_version = ${version}; ${schema}`);
    if (found !== version) throw new Error(`it is not a ${owner}'s state in a known format`);
  }
}
