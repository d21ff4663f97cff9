/** All that the authority has been told, and has decided. */

import { DecisionTable } from "../decision-table.ts";
import { StateDatabase, type StateFormat } from "../state-database.ts";
import type { Invoice, Reference } from "./declaration.ts";
import type { Decisions } from "./policy.ts";
import type { Span, Terminal } from "./terminal.ts";

const FORMAT: StateFormat = {
  owner: "tax server",
  fileName: "sgmf.sqlite",
  version: 1,
  schema: `
    CREATE TABLE terminals (id TEXT PRIMARY KEY, licence TEXT UNIQUE, value TEXT NOT NULL);
    CREATE TABLE decisions (id TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (id, name));
    CREATE TABLE invoices (
      id TEXT, code TEXT, number INTEGER, credited TEXT, total INTEGER, value TEXT NOT NULL,
      PRIMARY KEY (code, number));
    CREATE INDEX byTerminal ON invoices (id, number);
    CREATE INDEX byOriginal ON invoices (credited) WHERE credited IS NOT NULL;
    CREATE TABLE repeats (id TEXT, value TEXT NOT NULL, UNIQUE (id, value));
    CREATE TABLE alarms (id TEXT, value TEXT NOT NULL);`,
};

export class Ledger implements Disposable {
  private readonly decided: DecisionTable;

  private constructor(private readonly state: StateDatabase) {
    this.decided = new DecisionTable(state, "id");
  }

  static create(folder: string): Ledger {
    return new Ledger(StateDatabase.create(FORMAT, folder));
  }

  static open(folder: string): Ledger {
    return new Ledger(StateDatabase.open(FORMAT, folder));
  }

  static inMemory(): Ledger {
    return new Ledger(StateDatabase.inMemory(FORMAT));
  }

  transaction<Result>(work: () => Result): Result {
    return this.state.transaction(work);
  }

  terminals(): Terminal[] {
    return [...this.state.values<Terminal>("SELECT value FROM terminals ORDER BY id")];
  }

  terminal(by: "id" | "licence", wanted: string): Terminal | undefined {
    return this.state.first(`SELECT value FROM terminals WHERE ${by} = ?`, wanted);
  }

  countLicences(): number {
    return this.state.first<number>("SELECT count(licence) AS value FROM terminals")!;
  }

  save(terminal: Terminal): void {
    const sql = "INSERT OR REPLACE INTO terminals VALUES (?, ?, ?)";
    this.state.run(sql, terminal.id, terminal.licence ?? null, JSON.stringify(terminal));
  }

  /** Without an `id` it is for every terminal, and overrules what was decided for any one. */
  decide(decisions: Decisions, id?: string): void {
    this.decided.write(decisions, id);
  }

  decisions(id?: string): Decisions {
    return this.decided.read(id);
  }

  invoice({ code, number }: Reference): Invoice | undefined {
    return this.state.first(
      "SELECT value FROM invoices WHERE code = ? AND number = ?",
      code,
      number,
    );
  }

  /** By number, and read as they are asked for. */
  invoicesOf(id: string): Generator<Invoice> {
    return this.state.values("SELECT value FROM invoices WHERE id = ? ORDER BY number", id);
  }

  countInvoices(id: string, { first, last }: Span): number {
    const sql = "SELECT count(*) AS value FROM invoices WHERE id = ? AND number BETWEEN ? AND ?";
    return this.state.first<number>(sql, id, first, last)!;
  }

  /** `credited` is the invoice that this one refunds. */
  addInvoice(invoice: Invoice, credited?: Reference): void {
    const { terminalId, code, number, total } = invoice;
    const row = [terminalId, code, number, credited ? keyOf(credited) : null, total];
    const sql = "INSERT INTO invoices VALUES (?, ?, ?, ?, ?, ?)";
    this.state.run(sql, ...row, JSON.stringify(invoice));
  }

  /** The cents that credit notes have refunded of an invoice. */
  creditOn(original: Reference): number {
    const sql = "SELECT total(abs(total)) AS value FROM invoices WHERE credited = ?";
    return this.state.first<number>(sql, keyOf(original))!;
  }

  /** The same repeat is kept once. */
  append(log: "repeats" | "alarms", id: string, entry: object): void {
    this.state.run(`INSERT OR IGNORE INTO ${log} VALUES (?, ?)`, id, JSON.stringify(entry));
  }

  entries<Entry>(log: "repeats" | "alarms", id: string): Generator<Entry> {
    return this.state.values(`SELECT value FROM ${log} WHERE id = ? ORDER BY rowid`, id);
  }

  [Symbol.dispose](): void {
    this.state[Symbol.dispose]();
  }
}

function keyOf({ code, number }: Reference): string {
  return `${code}/${number}`;
}
