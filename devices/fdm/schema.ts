/**
 * The module's GraphQL schema. Names, types and nullability are those of the detailed description
 * of the POS; what a schema cannot say is in validation/.
 */

import { MUTATIONS } from "./mutations.ts";

const mutations = Object.entries(MUTATIONS).map(([name, { input }]) =>
  `${name}(data: ${input}!, isTraining: Boolean! = false): SignResult`
);

const OPERATIONS = `
type Query {
  status(language: Language! = EN): FdmStatus!
}
type Mutation {
  ${mutations.join("\n  ")}
}`;

/** GraphQL inputs cannot inherit, so each event repeats these. */
function eventFields(terminalId: "String" | "String!" = "String"): string {
  return `language: Language!, vatNo: String!, estNo: String!, posId: String!
  posFiscalTicketNo: Int!, posDateTime: String!, posSwVersion: String!
  terminalId: ${terminalId}, deviceId: String!, bookingPeriodId: String!, bookingDate: String!
  ticketMedium: TicketMedium!, employeeId: String!`;
}

const REPORT_FIELDS = "posDevices: [PosDeviceInput!]!, fdmDevices: [FdmDeviceInput!]!";
const Z_REPORT_FIELDS = `reportNo: Int!, reportBookingDate: String!, ${REPORT_FIELDS}`;
const REFERENCE_FIELDS = `fdmId: String!, fdmDateTime: String!, eventLabel: EventLabel!
  eventCounter: Int!, totalCounter: Int!`;
const PAYMENT_FIELDS = `id: String!, name: String!, type: PaymentType!, provider: String
  inputMethod: InputMethod!, amount: Float!, foreignCurrency: ForeignCurrencyInput
  reference: String, drawer: DrawerInput`;

const EVENTS = `
input WorkInOutInput { ${eventFields()} }
input SaleInput {
  ${eventFields()}
  fdmRef: FdmReferenceInput, costCenter: CostCenterInput
  transaction: TransactionInput!, financials: [PaymentLineInput!]!
}
input InvoiceInput {
  ${eventFields("String!")}
  invoiceNo: String!, customerVatNo: String!, fdmRefs: [FdmReferenceInput!]!
  costCenter: CostCenterInput
}
input CostCenterChangeInput { ${eventFields()}, transfer: TransferInput! }
input OrderInput { ${eventFields()}, costCenter: CostCenterInput!, transaction: TransactionInput! }
input PreBillInput {
  ${eventFields()}
  costCenter: CostCenterInput, transaction: TransactionInput!, financials: [PaymentLineInput!]
}
input MoneyInOutInput { ${eventFields()}, financials: [MoneyInOutLineInput!]! }
input DrawerOpenInput { ${eventFields()}, drawer: DrawerInput }
input PaymentCorrectionInput {
  ${eventFields()}
  financials: [PaymentLineInput!]!, fdmRef: FdmReferenceInput!
}
input CopyInput { ${eventFields()}, fdmRef: FdmReferenceInput! }
input ReportTurnoverXInput { ${eventFields()}, ${REPORT_FIELDS}, turnover: TurnoverInput! }
input ReportTurnoverZInput { ${eventFields()}, ${Z_REPORT_FIELDS}, turnover: TurnoverInput! }
input ReportUserXInput { ${eventFields("String!")}, ${REPORT_FIELDS}, users: [UserItemInput!]! }
input ReportUserZInput { ${eventFields()}, ${Z_REPORT_FIELDS}, users: [UserItemInput!]! }`;

const TRANSACTIONS = `
input FdmReferenceInput { ${REFERENCE_FIELDS} }
input CostCenterInput {
  id: String!, type: CostCenterType!, reference: String!, costCenter: CostCenterInput
}
input TransactionInput { transactionLines: [TransactionLineInput!]!, transactionTotal: Float! }
input TransactionLineInput {
  lineType: TransactionLineType!, mainProduct: ProductInput!, subProducts: [ProductInput!]
  costCenter: CostCenterInput, lineTotal: Float!
}
input ProductInput {
  gtin: String, productId: String!, productName: String!
  departmentId: String!, departmentName: String!
  quantity: Float!, quantityType: QuantityType!, negQuantityReason: NegQuantityReason
  unitPrice: Float!, vats: [VatInput!]!
}
input VatInput { label: VatLabel!, price: Float!, priceChanges: [PriceChangeInput!] }
input PriceChangeInput {
  groupingId: Int, id: String!, name: String!
  scope: PriceChangeScope!, type: PriceChangeType!, amount: Float!
}
input TransferInput { from: [TransferItemInput!]!, to: [TransferItemInput!]! }
input TransferItemInput { costCenter: CostCenterInput!, transaction: TransactionInput! }
input PaymentLineInput { ${PAYMENT_FIELDS}, amountType: PaymentLineType! }
input MoneyInOutLineInput { ${PAYMENT_FIELDS}, amountType: MoneyInOutLineType! }
input ForeignCurrencyInput { amount: Float!, iso: String! }
input DrawerInput { id: String!, name: String! }`;

const REPORTS = `
input PosDeviceInput {
  posId: String!, terminalId: String, firstPosDateTime: String!, lastPosDateTime: String!
}
input FdmDeviceInput {
  fdmId: String!, firstFdmDateTime: String!, firstTotalCounter: Int!
  lastFdmDateTime: String!, lastTotalCounter: Int!
}
input TurnoverInput {
  transactions: [EventTotalInput!]!, departments: [DepartmentTotalInput!]!
  vats: [VatTotalInput!]!, payments: [PaymentTotalInput!]!, drawersOpenCount: Int! = 0
  negQuantities: [NegQuantityTotalInput!]!, priceChanges: [PriceChangeTotalInput!]!
  invoices: [InvoiceTotalInput!]
}
input EventTotalInput { eventLabel: EventLabel!, ticketCount: Int!, amount: Float! }
input DepartmentTotalInput { departmentId: String!, departmentName: String!, amount: Float! }
input VatTotalInput {
  label: VatLabel!, rate: Float!, taxableAmount: Float!, vatAmount: Float!, totalAmount: Float!
}
input InvoiceTotalInput { invoiceNo: String!, amount: Float! }
input PaymentTotalInput {
  id: String!, name: String!, type: PaymentType!, amount: [PaymentTotalAmountInput!]!
}
input PaymentTotalAmountInput {
  type: PaymentLineType!, normalAmount: Float!, negativeCorrections: Float!
  positiveCorrections: Float!, correctionsCount: Int!, totalAmount: Float!
  normalForeign: [ForeignCurrencyInput!], correctionsForeign: [ForeignCurrencyInput!]
}
input NegQuantityTotalInput {
  negQuantityReason: NegQuantityReason!, negQuantityCount: Int!, ticketCount: Int!, amount: Float!
}
input PriceChangeTotalInput {
  id: String!, name: String!, type: PriceChangeType!, amount: [PriceChangeVatTotalInput!]!
}
input PriceChangeVatTotalInput { label: VatLabel!, negative: Float!, positive: Float! }
input UserItemInput {
  employeeId: String!, totalAmount: Float!, firstPosDateTime: String!, lastPosDateTime: String!
  socialEvents: [InOutItemInput!]!, payments: [PaymentTotalInput!]!
}
input InOutItemInput { posDateTime: String!, inOut: InOut! }`;

const RESULTS = `
type SignResult {
  posId: String!, posFiscalTicketNo: Int!, posDateTime: String!, terminalId: String
  deviceId: String!, eventOperation: EventOperation!, fdmRef: FdmReference!, fdmSwVersion: String!
  digitalSignature: String!, shortSignature: String, verificationUrl: String
  vatCalc: [VatCalcItem!], bufferCapacityUsed: Float!
  warnings: [MessageItem!], informations: [MessageItem!], footer: [String]!
}
type FdmReference { ${REFERENCE_FIELDS} }
type VatCalcItem {
  label: VatLabel!, rate: Float!, taxableAmount: Float!, vatAmount: Float!, totalAmount: Float!
  outOfScope: Boolean!
}
type FdmStatus {
  device: Device!, initialized: Boolean!
  informations: [MessageItem!], warnings: [MessageItem!], errors: [MessageItem!]
}
type Device {
  fdmId: String!, fdmSwVersion: String!, fdmDateTime: String!, bufferCapacityUsed: Float!
}
type MessageItem { message: String!, locations: [LocationItem!], extensions: ExtensionItem! }
type LocationItem { line: Int!, column: Int! }
type ExtensionItem { category: Category!, code: Code!, data: [DataItem!], showPos: Display! }
type DataItem { name: String!, value: String! }`;

const ENUMS = `
enum Language { EN NL FR DE }
enum TicketMedium { NONE PAPER DIGITAL PAPER_DIGITAL }
enum InOut { IN OUT }
enum EventLabel { N P F S I R C T }
enum EventOperation { ${Object.values(MUTATIONS).map((each) => each.eventOperation).join(" ")} }
enum VatLabel { A B C D X }
enum QuantityType { PIECE KILOGRAM METER LITRE HOUR }
enum TransactionLineType { SINGLE_PRODUCT COMPOSITE_PRODUCT }
enum PriceChangeType { PUBLIC INTERNAL }
enum PriceChangeScope { LINE EVENT }
enum NegQuantityReason {
  REFUND CORRECTION PRICE_CHANGE COST_CENTER_CHANGE PRODUCT_SUBSTITUTION VOUCHER OTHER
}
enum PaymentType {
  UNKNOWN CASH CARD_UNKNOWN CARD_DEBIT CARD_CREDIT CARD_OTHER CHEQUE_MEAL CHEQUE_OTHER APP ONLINE
  CUSTOMER_CREDIT ROOM_CREDIT LOYALTY_REWARDS VOUCHER_STORE VOUCHER_SUPPLIER VOUCHER_OTHER OTHER
}
enum InputMethod { MANUAL AUTOMATIC }
enum PaymentLineType { PAYMENT TIP ROUNDING }
enum MoneyInOutLineType { MONEY_IN_OUT TIP DRAWER_DECLARATION }
enum CostCenterType { TABLE CHAIR ROOM CUSTOMER ON_HOLD KIOSK PLATFORM WEBSHOP OTHER }
enum Category { SPF_FOD FDM OTHER }
enum Display { MANDATORY OPTIONAL NEVER }
enum Code {
  BUFFER_FULL FDM_LOCKED FDM_NOT_OPERATIONAL UNKNOWN_POS UNAUTHORIZED INVALID_REQUEST
  INTERNAL_ERROR UNDEFINED_ERROR
  CLIENT_CERT_EXPIRED BUFFER_NEAR_FULL UPDATE_POS_VATNO UPDATE_POS_ESTNO
  CLIENT_CERT_NEAR_EXPIRATION RTC_SYNC_FAILED UPDATE_URLS_FAILED UPDATE_TRUST_CERT_FAILED
  UPDATE_TASK_LIST_FAILED TASK_FEEDBACK_FAILED NOP_FAILED SERVER_CERT_RESOLVE_FAILED
  TRANSACTION_UPLOAD_FAILED INITIALIZATION_FAILED RTC_NOT_INITIALIZED CORRUPT_RECORD_ENCOUNTERED
  UPDATE_PARAMS_FAILED UPDATE_CLIENT_CERT_FAILED UPDATE_VAT_RATES_FAILED
  UPDATE_POS_ALLOWLIST_FAILED DUPLICATE_REQUEST UNDEFINED_OTHER
}`;

export const SCHEMA = [OPERATIONS, EVENTS, TRANSACTIONS, REPORTS, RESULTS, ENUMS].join("\n");
