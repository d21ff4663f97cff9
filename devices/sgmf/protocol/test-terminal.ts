/**
 * Terminals that leave the factory initialised. Our back end knows them by their id, so one can
 * issue invoices first and meet a server later.
 */

import { matching } from "../../../firmware/fields.ts";
import { type FiscalInformation, formatInvoiceNumber, type InvoiceRange } from "./messages.ts";

export const TEST_TERMINAL_ID = matching(/^9999\d{8}$/, "12 digits that begin with 9999");

/** The key of every test terminal. It is published here, so it protects nothing. */
export const TEST_SECRET =
  "MIICdgIBADANBgkqhkiG9w0BAQEFAASCAmAwggJcAgEAAoGBALw7cyIw+bUcyCV+p37Uz3LCpAAJljW547R2rYssJQmz" +
  "2loqUD2nKRzprggNmE19xpK5AoZtD1cayTjItFCTcpNwWvewzZ4QevBOFlGmAGVmY5mg4htZoKcILlvHB7jm04rTI/AD" +
  "G01Xl5+vyA65ll77Wf4hyq4yCdFCnKRRQkF9AgMBAAECgYA7UkkQp3qq121EU8wZrpvKQQlKcbsDJ5hZkWVUDQ+HJUVV" +
  "USyEoZ/VWtfb9dzf3xmrt97R2qERBIISAT7CfhWHUrPWqtao876RbfL29eIrusloAX7GUG4MtmTr/SbFaoedLugGvqdt" +
  "H+GXpkYmsG1SrJ/64NXirszAPBpLax+5CQJBAPM8Ll9KcCeEhPZYbPiubfp1ngAxvehgfPqONkTUSFuzeaPXOwhZtVbq" +
  "Ay45eNYkuMv9VreWSrFwvYSJOGJ/fJsCQQDGHFC1q31OLv+5wQ4W7wlufl8L97xrnnLts41GrBUg/TeAsWfgR281OQhd" +
  "ydH4g8gF7kXiIFC0F7BAiS1Yvv/HAkBSERwUSqlMrAmwlGUwAqpYtxZ4OlA491UztIfa8UT4q7V+8j+Ysavdh1dLYVjD" +
  "59/x86guiSbqd396GFJN6XXBAkEAtsBYE75mkUD51jko7i8D3FHnC/s0bXJ1QqFnqdIEi7ILCUSeNl6vT8GU3i/W6hFm" +
  "61GqVbbJu9g+Vso0crF+8QJAV8eMoXi/Pi7pEmL9VHEkpyRlSpm3PnOkylyvGCREhYUKn93SPJ28BkWVUk/Jq0yUt9MX" +
  "aXv6MSI1SxslCC7mig==";

const HOLDING_QUANTITY = 1000;
const ALWAYS = { "effective-date": 20000101, "expire-date": 20991231 };

/** Also what the back end tells any terminal, until it is told otherwise. */
export const TEST_INFORMATION: FiscalInformation = {
  taxpayer: { tpin: "400000001", vat: "40000001", name: "Loja de Teste", address: "Maputo" },
  "tax-control": {
    "offline-num": 0,
    "single-amount": 0,
    "monthly-invoice-quantity": 0,
    "monthly-credit-note-amount": 0,
    "monthly-credit-note-num": 0,
    "approved-date": "20000101",
    "approved-mode": "00",
    "invoice-holding-quantity": HOLDING_QUANTITY,
    "remain-threshold": 20,
  },
  "tax-types": [{
    "tax-type": "IVA",
    category: [
      { no: 1, "tax-code": "A", "tax-name": "Isento", "tax-rate": 0, ...ALWAYS },
      { no: 2, "tax-code": "B", "tax-name": "Taxa normal", "tax-rate": 0.17, ...ALWAYS },
      { no: 3, "tax-code": "C", "tax-name": "Taxa de 1%", "tax-rate": 0.01, ...ALWAYS },
      { no: 4, "tax-code": "D", "tax-name": "Taxa de 2%", "tax-rate": 0.02, ...ALWAYS },
    ],
  }],
  "backup-ip": [],
};

/** Each terminal has an invoice code of its own, which its receipts also print as the RMF. */
export function invoiceCodeOf(terminalId: string): string {
  return `11${terminalId.slice(2)}`;
}

/** The numbers that a test terminal holds when it is made. */
export function factoryRange(terminalId: string): InvoiceRange {
  return {
    code: invoiceCodeOf(terminalId),
    "number-begin": formatInvoiceNumber(1),
    "number-end": formatInvoiceNumber(HOLDING_QUANTITY),
  };
}
