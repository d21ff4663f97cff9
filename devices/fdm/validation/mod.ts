/** What a module checks in an event, beyond the types that the schema gives its fields. */

import type { EventInput, FdmReference } from "../inputs.ts";
import type { MutationName } from "../mutations.ts";
import { brusselsDateTime, date, utcDateTime } from "./dates.ts";
import { drawer, paymentLine } from "./payments.ts";
import { report } from "./reports.ts";
import { all, each, fields } from "./rule.ts";
import { booking, transfer } from "./transactions.ts";
import { counter, employeeId, estNo, fdmId, guid, posId, text, textOf, vatNo } from "./values.ts";

export interface Violation {
  /** The path within `data`, such as `transaction.transactionLines[0].lineTotal`. */
  readonly field: string;
  /** One line that names the mutation and the field, and says what was expected. */
  readonly message: string;
}

const fdmRef = fields<FdmReference>({
  fdmId,
  fdmDateTime: utcDateTime,
  eventCounter: counter,
  totalCounter: counter,
});

/** A field has the same rule in every mutation that has it. */
const event = all<EventInput>(
  fields({
    vatNo,
    estNo,
    posId,
    posFiscalTicketNo: counter,
    posDateTime: brusselsDateTime,
    posSwVersion: textOf(1, 36),
    terminalId: text,
    deviceId: text,
    bookingPeriodId: guid,
    bookingDate: date,
    employeeId,
    invoiceNo: text,
    customerVatNo: text,
    fdmRef,
    fdmRefs: each(fdmRef),
    transfer,
    financials: each(paymentLine),
    drawer,
  }),
  booking,
  report,
);

/** Gives the first rule that `data` breaks. GraphQL must already have coerced it. */
export function findViolation(mutation: MutationName, data: EventInput): Violation | undefined {
  const found = event(data);
  if (found === undefined) return undefined;
  const field = found.path.replace(/^\./, "");
  return { field, message: `${mutation}: ${field} ${found.problem}` };
}
