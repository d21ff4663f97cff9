/** The names of the exchanges between a fiscal machine and the SGMF, and how they can end. */

export const SERVICE_PATH = "/iface/index";

/** Each request's `bus_id`, with its answer's. */
export const ANSWER_IDS = {
  "R-R-01": "R-A-01",
  "R-R-02": "R-A-02",
  "R-R-03": "R-A-03",
  "INFO-MODI-R": "INFO-MODI-A",
  "INVOICE-APP-R": "INVOICE-APP-A",
  "INVOICE-REPORT-R": "INVOICE-REPORT-A",
  "INVOICE-RETRIEVE-R": "INVOICE-RETRIEVE-A",
  "SYS-TIME-R": "SYS-TIME-A",
  "UPDATE-IP-R": "UPDATE-IP-A",
  "MONITOR-R": "MONITOR-A",
  "ALARM-R": "ALARM-A",
  "RECOVER-R": "RECOVER-A",
  // The specification has return codes for these two, but only real clients name them.
  "INVOICE-RETURN-R": "INVOICE-RETURN-A",
  "UPDATE-APP-R": "UPDATE-APP-A",
} as const;

export type BusId = keyof typeof ANSWER_IDS;

/** The `bus_id` of the answer to an envelope that could not be opened. */
export const UNKNOWN_BUS_ID = "unknown";

export function isBusId(text: string): text is BusId {
  return Object.hasOwn(ANSWER_IDS, text);
}

export const CODE = {
  success: "200",
  decryptionFailed: "602",
  unpackingFailed: "603",
  unknownDevice: "606",
  taxpayerDisabled: "607",
  /** Lasts until RECOVER-R succeeds. Invoices and alarms are still taken meanwhile. */
  locked: "608",
  invalidLicence: "609",
  unknownLicence: "610",
  invalidData: "611",
  invalidTerminal: "612",
  alreadyRegistered: "613",
  unknownInvoiceType: "620",
  unknownInvoiceCode: "621",
  noNumbersLeft: "622",
  /** The very same invoice came before, so for its sender this is a success. */
  alreadyReceived: "628",
  /** Another invoice has this number. */
  duplicateNumber: "629",
  unknownNumber: "630",
  missingInvoiceType: "631",
  unknownOriginal: "632",
  invalidCodeOrNumber: "636",
  unknownRange: "637",
  rangeReturned: "638",
  obsoleteVersion: "650",
  latestVersion: "651",
  invalidDate: "657",
  invalidAlarmLevel: "660",
  missingAlarmLevel: "661",
  notActivated: "665",
  foreignInvoice: "666",
  alreadyCorrected: "667",
  unknownInvoice: "668",
  invalidVersion: "669",
  incompatibleModel: "670",
  unknownError: "699",
} as const;

export type ReturnCode = (typeof CODE)[keyof typeof CODE];

export const INVOICE_STATUS = { normal: "01", creditNote: "02", debitNote: "03" } as const;
export type InvoiceStatus = (typeof INVOICE_STATUS)[keyof typeof INVOICE_STATUS];

export const ALARM_LEVEL = { error: "01", warning: "02", notice: "03" } as const;
