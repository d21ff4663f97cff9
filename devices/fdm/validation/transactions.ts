/** Rules for what was sold or ordered, and for where it was booked. */

import { formatDecimal, sum } from "../../../firmware/codec/decimal.ts";
import { amountOf, toCents, vatsOf } from "../amounts.ts";
import type {
  CostCenter,
  PriceChange,
  Product,
  Transaction,
  TransactionLine,
  Transfer,
  TransferItem,
  Vat,
} from "../inputs.ts";
import { all, each, type Fault, fault, fields, must, type Rule } from "./rule.ts";
import { amount, fourDecimals, text, textOf } from "./values.ts";

const MAX_VATS = 5;
const MAX_PRICE_CHANGES = 99;

/** An event, or one side of a transfer. */
interface Booking {
  costCenter?: CostCenter | null;
  transaction?: Transaction;
}

const priceChange = fields<PriceChange>({
  groupingId: must("be above 0", (id) => id > 0),
  id: text,
  name: text,
  amount,
});

const vat = fields<Vat>({ price: amount, priceChanges: each(priceChange, MAX_PRICE_CHANGES) });

const product = all<Product>(
  fields({
    gtin: textOf(8, 20),
    productId: text,
    productName: text,
    departmentId: text,
    departmentName: text,
    quantity: fourDecimals,
    unitPrice: fourDecimals,
    vats: each(vat, MAX_VATS),
  }),
  checkReason,
);

const costCenterNames = fields<CostCenter>({ id: text, reference: text });

const costCenter = all<CostCenter>(
  costCenterNames,
  fields({
    costCenter: all(
      costCenterNames,
      fields({ costCenter: () => fault("must be null, as cost centres have two levels at most") }),
    ),
  }),
);

const line = all<TransactionLine>(
  fields({ mainProduct: product, subProducts: each(product), costCenter, lineTotal: amount }),
  checkLineType,
  checkLineTotal,
);

const transaction = all<Transaction>(
  fields({ transactionLines: each(line), transactionTotal: amount }),
  checkTransactionTotal,
);

export const booking = all<Booking>(fields({ costCenter, transaction }), checkChairs);

const transferSide = all<TransferItem[]>(
  (items) => items.length > 0 ? undefined : fault("must have at least one item"),
  each(booking),
);

export const transfer = all<Transfer>(
  fields({ from: transferSide, to: transferSide }),
  ({ from, to }) =>
    from.length > 1 && to.length > 1
      ? fault(`must have one item in from or in to, not ${from.length} and ${to.length}`)
      : undefined,
);

function checkReason({ quantity, negQuantityReason }: Product): Fault | undefined {
  if (quantity >= 0 || negQuantityReason) return undefined;
  return fault("must be given when the quantity is negative", ".negQuantityReason");
}

function checkLineType({ lineType, mainProduct, subProducts }: TransactionLine): Fault | undefined {
  if (lineType === "SINGLE_PRODUCT") {
    return subProducts ? fault(`must be null in a ${lineType}`, ".subProducts") : undefined;
  }
  if (!subProducts?.length) return fault(`must list the parts of a ${lineType}`, ".subProducts");
  if (mainProduct.vats.length === 0) return undefined;
  return fault(`must be empty in a ${lineType}, whose parts carry the VAT`, ".mainProduct.vats");
}

function checkLineTotal(line: TransactionLine): Fault | undefined {
  const parts = vatsOf(line).map(amountOf);
  return checkSum(".lineTotal", line.lineTotal, parts, "prices and price changes");
}

function checkTransactionTotal(transaction: Transaction): Fault | undefined {
  const parts = transaction.transactionLines.map((line) => toCents(line.lineTotal));
  return checkSum(".transactionTotal", transaction.transactionTotal, parts, "line totals");
}

function checkSum(path: string, euros: number, cents: number[], parts: string): Fault | undefined {
  const [expected, found] = [sum(cents), toCents(euros)];
  if (found === expected) return undefined;
  return fault(
    `must be ${formatDecimal(expected)}, the sum of the ${parts}, not ${formatDecimal(found)}`,
    path,
  );
}

/** A line's chair may stand at the table of the booking that the line is in. */
function checkChairs(booking: Booking): Fault | undefined {
  if (includes(booking.costCenter, "TABLE")) return undefined;
  return noLoneChair(booking);
}

const seated: Rule<CostCenter> = (center) =>
  includes(center, "CHAIR") && !includes(center, "TABLE")
    ? fault("must have a TABLE at the level of its CHAIR or above")
    : undefined;

const noLoneChair = fields<Booking>({
  costCenter: seated,
  transaction: fields({ transactionLines: each(fields({ costCenter: seated })) }),
});

function includes(center: CostCenter | null | undefined, type: string): boolean {
  return center?.type === type || center?.costCenter?.type === type;
}
