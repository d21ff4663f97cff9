/** The fifteen mutations that a till may send, and the event that each one records. */

export type EventLabel = "N" | "P" | "F" | "S" | "I" | "R" | "C" | "T";

export interface Mutation {
  /** The name in the schema of its `data` argument's type. */
  readonly input: string;
  readonly eventOperation: string;
  /** In training every mutation has the label T instead. */
  readonly label: EventLabel;
}

export const MUTATIONS = {
  signWorkIn: { input: "WorkInOutInput", eventOperation: "WORK_IN", label: "S" },
  signWorkOut: { input: "WorkInOutInput", eventOperation: "WORK_OUT", label: "S" },
  signSale: { input: "SaleInput", eventOperation: "SALE", label: "N" },
  signInvoice: { input: "InvoiceInput", eventOperation: "INVOICE", label: "I" },
  signCostCenterChange: {
    input: "CostCenterChangeInput",
    eventOperation: "COST_CENTER_CHANGE",
    label: "P",
  },
  signOrder: { input: "OrderInput", eventOperation: "ORDER", label: "P" },
  signPreBill: { input: "PreBillInput", eventOperation: "PRE_BILL", label: "P" },
  signMoneyInOut: { input: "MoneyInOutInput", eventOperation: "MONEY_IN_OUT", label: "F" },
  signDrawerOpen: { input: "DrawerOpenInput", eventOperation: "DRAWER_OPEN", label: "F" },
  signPaymentCorrection: {
    input: "PaymentCorrectionInput",
    eventOperation: "PAYMENT_CORRECTION",
    label: "F",
  },
  signCopy: { input: "CopyInput", eventOperation: "COPY", label: "C" },
  signReportTurnoverX: {
    input: "ReportTurnoverXInput",
    eventOperation: "REPORT_TURNOVER_X",
    label: "R",
  },
  signReportTurnoverZ: {
    input: "ReportTurnoverZInput",
    eventOperation: "REPORT_TURNOVER_Z",
    label: "R",
  },
  signReportUserX: { input: "ReportUserXInput", eventOperation: "REPORT_USER_X", label: "R" },
  signReportUserZ: { input: "ReportUserZInput", eventOperation: "REPORT_USER_Z", label: "R" },
} as const satisfies Record<string, Mutation>;

export type MutationName = keyof typeof MUTATIONS;
export type EventOperation = (typeof MUTATIONS)[MutationName]["eventOperation"];

export const MUTATION_NAMES = Object.keys(MUTATIONS) as readonly MutationName[];
