/** All that the authority knows of its cards. */

import type { Command } from "../../../devices/esdc/authority/protocol.ts";
import type { RsaPublicKey } from "../../../firmware/crypto/rsa.ts";
import type { BackendEvent } from "../backend.ts";
import { StateDatabase, type StateFormat } from "../state-database.ts";

const SCHEMA = `
  CREATE TABLE cards (uid TEXT PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE tokens (uid TEXT PRIMARY KEY, digest BLOB UNIQUE, value TEXT NOT NULL);
  CREATE TABLE configuration (type INTEGER PRIMARY KEY, value TEXT NOT NULL);
  CREATE TABLE commands (commandId TEXT PRIMARY KEY, uid TEXT, open INTEGER, value TEXT NOT NULL);
  CREATE INDEX openCommands ON commands (uid, open);
  CREATE TABLE invoices (uid TEXT, number INTEGER, value TEXT NOT NULL, UNIQUE (uid, number));
  CREATE TABLE findings (uid TEXT, value TEXT NOT NULL UNIQUE);`;

const FORMAT: StateFormat = {
  owner: "TaxCore back end",
  fileName: "taxcore.sqlite",
  version: 1,
  schema: SCHEMA,
};

export interface Card {
  readonly uid: string;
  readonly tin: string;
  readonly businessName: string;
  /** It signs the invoices. */
  readonly key: RsaPublicKey;
  /** The PKI applet's, once that has asked for a token. */
  readonly clientKey?: RsaPublicKey;
  /** In milliseconds since 1970. */
  readonly revokedAt?: number;
  /** The last invoice that a proof of audit has covered. */
  readonly proven: number;
  /** The latest audit request. Its token is in hex. */
  readonly audit?: { readonly token: string; readonly covers: number; readonly answered: boolean };
}

export interface IssuedToken {
  readonly uid: string;
  readonly text: string;
  readonly expires: number;
}

/** `success` is there once the E-SDC has reported. */
export type IssuedCommand = Command & { readonly success?: boolean };

export interface ReceivedInvoice {
  readonly uid: string;
  readonly totalCounter: number;
  readonly status: number;
  readonly signature: string;
  /** As the package held them. */
  readonly content: unknown;
}

export type Table = "cards" | "commands" | "invoices" | "findings";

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

  card(uid: string): Card | undefined {
    return this.state.first("SELECT value FROM cards WHERE uid = ?", uid);
  }

  saveCard(card: Card): void {
    const sql = "INSERT INTO cards VALUES (?1, ?2) ON CONFLICT DO UPDATE SET value = ?2";
    this.state.run(sql, card.uid, JSON.stringify(card));
  }

  tokenOf(uid: string): IssuedToken | undefined {
    return this.state.first("SELECT value FROM tokens WHERE uid = ?", uid);
  }

  /** By digest, so that the time a search takes says nothing of any token. */
  tokenWith(digest: Uint8Array): IssuedToken | undefined {
    return this.state.first("SELECT value FROM tokens WHERE digest = ?", digest);
  }

  saveToken(token: IssuedToken, digest: Uint8Array): void {
    this.state.run(
      "REPLACE INTO tokens VALUES (?, ?, ?)",
      token.uid,
      digest,
      JSON.stringify(token),
    );
  }

  /** The payload that was last published for a type of command. */
  configuration(type: number): string | undefined {
    return this.state.first("SELECT value FROM configuration WHERE type = ?", type);
  }

  saveConfiguration(type: number, payload: string): void {
    this.state.run("REPLACE INTO configuration VALUES (?, ?)", type, JSON.stringify(payload));
  }

  command(commandId: string): IssuedCommand | undefined {
    const sql = "SELECT value FROM commands WHERE commandId = ?";
    return this.state.first(sql, commandId.toLowerCase());
  }

  saveCommand(command: IssuedCommand): void {
    const { commandId, uid, success } = command;
    const sql = `INSERT INTO commands VALUES (?1, ?2, ?3, ?4)
      ON CONFLICT DO UPDATE SET open = ?3, value = ?4`;
    this.state.run(sql, commandId, uid, Number(success === undefined), JSON.stringify(command));
  }

  /** Those with no result yet, oldest first. */
  openCommands(uid: string, limit: number): Command[] {
    const sql = "SELECT value FROM commands WHERE uid = ? AND open = 1 ORDER BY rowid LIMIT ?";
    return [...this.state.values<Command>(sql, uid, limit)];
  }

  invoice(uid: string, totalCounter: number): ReceivedInvoice | undefined {
    const sql = "SELECT value FROM invoices WHERE uid = ? AND number = ?";
    return this.state.first(sql, uid, totalCounter);
  }

  saveInvoice(invoice: ReceivedInvoice): void {
    const sql = "INSERT INTO invoices VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET value = ?3";
    this.state.run(sql, invoice.uid, invoice.totalCounter, JSON.stringify(invoice));
  }

  /** Of those numbered above `after`, up to and including `last`. */
  countInvoices(uid: string, after = 0, last = Number.MAX_SAFE_INTEGER): number {
    const sql = `SELECT count(*) AS value FROM invoices
      WHERE uid = ? AND number > ? AND number <= ?`;
    return this.state.first<number>(sql, uid, after, last)!;
  }

  /** One that is known already is kept once. */
  addFinding(uid: string | undefined, finding: BackendEvent): void {
    this.state.run(
      "INSERT OR IGNORE INTO findings VALUES (?, ?)",
      uid ?? null,
      JSON.stringify(finding),
    );
  }

  /** In the order of arrival, and read as they are asked for. */
  rowsOf<Value>(table: Table, uid?: string): Generator<Value> {
    if (uid === undefined) return this.state.values(`SELECT value FROM ${table} ORDER BY rowid`);
    return this.state.values(`SELECT value FROM ${table} WHERE uid = ? ORDER BY rowid`, uid);
  }

  [Symbol.dispose](): void {
    this.state[Symbol.dispose]();
  }
}
