import type { StateDatabase } from "./state-database.ts";

/** In place of a device's id. It sorts before any, so a device's own decision is read last. */
const EVERY_DEVICE = "";

/** What an authority has decided, in a table `decisions` of a device's id, a name and a value. */
export class DecisionTable {
  constructor(private readonly state: StateDatabase, private readonly idColumn: string) {}

  /** Without an `id` it is for every device, and overrules what was decided for any one. */
  write(decisions: object, id = EVERY_DEVICE): void {
    for (const [name, value] of Object.entries(decisions)) {
      if (id === EVERY_DEVICE) this.state.run("DELETE FROM decisions WHERE name = ?", name);
      const entry = JSON.stringify([name, value]);
      this.state.run("INSERT OR REPLACE INTO decisions VALUES (?, ?, ?)", id, name, entry);
    }
  }

  read(id = EVERY_DEVICE): Record<string, unknown> {
    const { state, idColumn } = this;
    const sql = `SELECT value FROM decisions WHERE ${idColumn} IN (?, ?) ORDER BY ${idColumn}`;
    return Object.fromEntries(state.values<[string, unknown]>(sql, EVERY_DEVICE, id));
  }
}
