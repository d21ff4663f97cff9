/** Rules for money that was paid, or put in or taken out of a drawer. */

import type { Drawer, ForeignCurrency, PaymentLine } from "../inputs.ts";
import { all, fault, fields } from "./rule.ts";
import { amount, currency, magnitude, MAX_TEXT_LENGTH, text, textOf } from "./values.ts";

export const drawer = fields<Drawer>({ id: text, name: text });

/** Not held to cents, since some currencies have three decimals. */
export const foreignCurrency = fields<ForeignCurrency>({ amount: magnitude, iso: currency });

export const paymentLine = all<PaymentLine>(
  fields({
    id: text,
    name: text,
    provider: textOf(0, MAX_TEXT_LENGTH),
    amount,
    foreignCurrency,
    reference: text,
    drawer,
  }),
  (line) =>
    line.amountType === "ROUNDING" && line.foreignCurrency
      ? fault("must be null in a ROUNDING line", ".foreignCurrency")
      : undefined,
);
