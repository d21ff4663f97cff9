import { EXCHANGES, type RecordCommand } from "../../../devices/vsdc/exchanges.ts";
import type { Row } from "../../../devices/vsdc/rows.ts";

/** One of these suits each kind of tag. */
const VALUES = ["1", "Y", "20260302"];

/** A valid record with every tag filled in. */
export function sampleRow(command: RecordCommand): Row {
  const tags = Object.entries(EXCHANGES[command].tags);
  return Object.fromEntries(
    tags.map(([name, { parse }]) => [name, VALUES.find((text) => parse(text) !== undefined) ?? ""]),
  );
}
