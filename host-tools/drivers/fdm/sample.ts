/** The till that the driver plays, and its sale, for whatever the user leaves out. */

import type { EventInput } from "../../../devices/fdm/inputs.ts";

export function sampleTill(now: number): EventInput {
  const time = Temporal.Instant.fromEpochMilliseconds(Math.floor(now))
    .toZonedDateTimeISO("Europe/Brussels");
  return {
    language: "EN",
    vatNo: "BE0000000097",
    estNo: "2000000042",
    posId: "CPOS0031234567",
    posFiscalTicketNo: 1,
    // The milliseconds keep two calls in one second from being duplicates.
    posDateTime: time.toString({ timeZoneName: "never", fractionalSecondDigits: 3 }),
    posSwVersion: "1.0.0",
    terminalId: "1",
    deviceId: "solderless",
    bookingPeriodId: "00000000-0000-4000-8000-000000000001",
    bookingDate: time.toPlainDate().toString(),
    ticketMedium: "PAPER",
    employeeId: "00000000097",
  };
}

export const SAMPLE_SALE = {
  transaction: {
    transactionLines: [line("Lemonade", "Drinks", "A", 4), line("Soup", "Kitchen", "B", 7)],
    transactionTotal: 11,
  },
  financials: [{
    id: "cash",
    name: "Cash",
    type: "CASH",
    inputMethod: "MANUAL",
    amount: 11,
    amountType: "PAYMENT",
  }],
};

function line(product: string, department: string, label: string, price: number): object {
  const mainProduct = {
    productId: product.toLowerCase(),
    productName: product,
    departmentId: department.toLowerCase(),
    departmentName: department,
    quantity: 1,
    quantityType: "PIECE",
    unitPrice: price,
    vats: [{ label, price }],
  };
  return { lineType: "SINGLE_PRODUCT", mainProduct, lineTotal: price };
}
