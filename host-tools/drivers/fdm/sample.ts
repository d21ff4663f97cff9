/** The till that the driver plays, and its sale, for whatever the user leaves out. */

import type { EventInput } from "../../../devices/fdm/inputs.ts";
import { HOUR } from "../../../firmware/codec/calendar.ts";

export function sampleTill(now: number): EventInput {
  const time = belgianTime(now);
  return {
    language: "EN",
    vatNo: "BE0000000097",
    estNo: "2000000042",
    posId: "CPOS0031234567",
    posFiscalTicketNo: 1,
    // The milliseconds keep two calls in one second from being duplicates.
    posDateTime: time,
    posSwVersion: "1.0.0",
    terminalId: "1",
    deviceId: "solderless",
    bookingPeriodId: "00000000-0000-4000-8000-000000000001",
    bookingDate: time.split("T")[0],
    ticketMedium: "PAPER",
    employeeId: "00000000097",
  };
}

/** Without `Temporal`, which the library cannot count on under Node. */
function belgianTime(now: number): string {
  const zone = new Intl.DateTimeFormat("en", {
    timeZone: "Europe/Brussels",
    timeZoneName: "longOffset",
  });
  const offset = zone.format(now).split("GMT")[1] || "+00:00";
  return new Date(now + parseInt(offset) * HOUR).toISOString().replace("Z", offset);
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
