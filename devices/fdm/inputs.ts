/**
 * A mutation's `data`, once GraphQL has checked it against the schema. Amounts are still the Floats
 * that the till sent. An enum is a plain string unless a rule depends on its value.
 */

import type { EventLabel } from "./mutations.ts";

/** A nullable field, which a till may leave out or send as null. */
type Nullable<T> = T | null;

export type Language = "EN" | "NL" | "FR" | "DE";
export type VatLabel = "A" | "B" | "C" | "D" | "X";

/** The input of any mutation. The schema decides which of the optional fields each one has. */
export interface EventInput {
  language: Language;
  vatNo: string;
  estNo: string;
  posId: string;
  posFiscalTicketNo: number;
  posDateTime: string;
  posSwVersion: string;
  terminalId?: Nullable<string>;
  deviceId: string;
  bookingPeriodId: string;
  bookingDate: string;
  ticketMedium: string;
  employeeId: string;

  fdmRef?: Nullable<FdmReference>;
  fdmRefs?: FdmReference[];
  invoiceNo?: string;
  customerVatNo?: string;
  costCenter?: Nullable<CostCenter>;
  transaction?: Transaction;
  transfer?: Transfer;
  financials?: Nullable<PaymentLine[]>;
  drawer?: Nullable<Drawer>;

  reportNo?: number;
  reportBookingDate?: string;
  posDevices?: PosDevice[];
  fdmDevices?: FdmDevice[];
  turnover?: Turnover;
  users?: UserItem[];
}

export interface FdmReference {
  fdmId: string;
  fdmDateTime: string;
  eventLabel: EventLabel;
  eventCounter: number;
  totalCounter: number;
}

export interface CostCenter {
  id: string;
  type: string;
  reference: string;
  costCenter?: Nullable<CostCenter>;
}

export interface Transaction {
  transactionLines: TransactionLine[];
  transactionTotal: number;
}

export interface TransactionLine {
  lineType: "SINGLE_PRODUCT" | "COMPOSITE_PRODUCT";
  mainProduct: Product;
  subProducts?: Nullable<Product[]>;
  costCenter?: Nullable<CostCenter>;
  lineTotal: number;
}

export interface Product {
  gtin?: Nullable<string>;
  productId: string;
  productName: string;
  departmentId: string;
  departmentName: string;
  quantity: number;
  quantityType: string;
  negQuantityReason?: Nullable<string>;
  unitPrice: number;
  vats: Vat[];
}

export interface Vat {
  label: VatLabel;
  price: number;
  priceChanges?: Nullable<PriceChange[]>;
}

export interface PriceChange {
  groupingId?: Nullable<number>;
  id: string;
  name: string;
  scope: string;
  type: string;
  amount: number;
}

export interface Transfer {
  from: TransferItem[];
  to: TransferItem[];
}

export interface TransferItem {
  costCenter: CostCenter;
  transaction: Transaction;
}

/** Also a line of money in or out, which differs only in the values of `amountType`. */
export interface PaymentLine {
  id: string;
  name: string;
  type: string;
  provider?: Nullable<string>;
  inputMethod: string;
  amount: number;
  amountType: "PAYMENT" | "TIP" | "ROUNDING" | "MONEY_IN_OUT" | "DRAWER_DECLARATION";
  foreignCurrency?: Nullable<ForeignCurrency>;
  reference?: Nullable<string>;
  drawer?: Nullable<Drawer>;
}

export interface ForeignCurrency {
  amount: number;
  iso: string;
}

export interface Drawer {
  id: string;
  name: string;
}

export interface PosDevice {
  posId: string;
  terminalId?: Nullable<string>;
  firstPosDateTime: string;
  lastPosDateTime: string;
}

export interface FdmDevice {
  fdmId: string;
  firstFdmDateTime: string;
  firstTotalCounter: number;
  lastFdmDateTime: string;
  lastTotalCounter: number;
}

export interface Turnover {
  transactions: { eventLabel: EventLabel; ticketCount: number; amount: number }[];
  departments: { departmentId: string; departmentName: string; amount: number }[];
  vats: VatTotal[];
  payments: PaymentTotal[];
  drawersOpenCount: number;
  negQuantities: NegQuantityTotal[];
  priceChanges: PriceChangeTotal[];
  invoices?: Nullable<{ invoiceNo: string; amount: number }[]>;
}

export interface VatTotal {
  label: VatLabel;
  rate: number;
  taxableAmount: number;
  vatAmount: number;
  totalAmount: number;
}

export interface PaymentTotal {
  id: string;
  name: string;
  type: string;
  amount: PaymentTotalAmount[];
}

export interface PaymentTotalAmount {
  type: string;
  normalAmount: number;
  negativeCorrections: number;
  positiveCorrections: number;
  correctionsCount: number;
  totalAmount: number;
  normalForeign?: Nullable<ForeignCurrency[]>;
  correctionsForeign?: Nullable<ForeignCurrency[]>;
}

export interface NegQuantityTotal {
  negQuantityReason: string;
  negQuantityCount: number;
  ticketCount: number;
  amount: number;
}

export interface PriceChangeTotal {
  id: string;
  name: string;
  type: string;
  amount: { label: VatLabel; negative: number; positive: number }[];
}

export interface UserItem {
  employeeId: string;
  totalAmount: number;
  firstPosDateTime: string;
  lastPosDateTime: string;
  socialEvents: { posDateTime: string; inOut: string }[];
  payments: PaymentTotal[];
}
