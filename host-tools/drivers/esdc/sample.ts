import { PIN_FIELD } from "../../../devices/taxcore-se/settings.ts";

/** A sale that a factory E-SDC accepts. */
export const SAMPLE_SALE = {
  invoiceType: "Normal",
  transactionType: "Sale",
  payment: [{ amount: 68.46, paymentType: "Cash" }],
  items: [{ name: "Coffee", quantity: 2, unitPrice: 34.23, labels: ["A"], totalAmount: 68.46 }],
};

export const FACTORY_PIN = PIN_FIELD.default;
