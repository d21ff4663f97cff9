/** Rules for X and Z reports. The module checks the form of their figures, not their truth. */

import type {
  EventInput,
  FdmDevice,
  PaymentTotal,
  PosDevice,
  Turnover,
  UserItem,
} from "../inputs.ts";
import { brusselsDateTime, date, dateTime } from "./dates.ts";
import { foreignCurrency } from "./payments.ts";
import { each, fields } from "./rule.ts";
import { amount, count, counter, employeeId, fdmId, percentage, posId, text } from "./values.ts";

const posDevice = fields<PosDevice>({
  posId,
  terminalId: text,
  firstPosDateTime: dateTime,
  lastPosDateTime: dateTime,
});

const fdmDevice = fields<FdmDevice>({
  fdmId,
  firstFdmDateTime: dateTime,
  firstTotalCounter: counter,
  lastFdmDateTime: dateTime,
  lastTotalCounter: counter,
});

const paymentTotal = fields<PaymentTotal>({
  id: text,
  name: text,
  amount: each(fields({
    normalAmount: amount,
    negativeCorrections: amount,
    positiveCorrections: amount,
    correctionsCount: count,
    totalAmount: amount,
    normalForeign: each(foreignCurrency),
    correctionsForeign: each(foreignCurrency),
  })),
});

const turnover = fields<Turnover>({
  transactions: each(fields({ ticketCount: count, amount })),
  departments: each(fields({ departmentId: text, departmentName: text, amount })),
  vats: each(
    fields({ rate: percentage, taxableAmount: amount, vatAmount: amount, totalAmount: amount }),
  ),
  payments: each(paymentTotal),
  drawersOpenCount: count,
  negQuantities: each(fields({ negQuantityCount: counter, ticketCount: counter, amount })),
  priceChanges: each(fields({
    id: text,
    name: text,
    amount: each(fields({ negative: amount, positive: amount })),
  })),
  invoices: each(fields({ invoiceNo: text, amount })),
});

const user = fields<UserItem>({
  employeeId,
  totalAmount: amount,
  firstPosDateTime: brusselsDateTime,
  lastPosDateTime: brusselsDateTime,
  socialEvents: each(fields({ posDateTime: brusselsDateTime })),
  payments: each(paymentTotal),
});

export const report = fields<EventInput>({
  reportNo: counter,
  reportBookingDate: date,
  posDevices: each(posDevice),
  fdmDevices: each(fdmDevice),
  turnover,
  users: each(user),
});
