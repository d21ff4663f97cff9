/** The words on an invoice, in each language that a till can ask for. */

import type { InvoiceRequest, Payment } from "./invoice.ts";

/** What a type is called in a heading, and its letter in a counter's extension. */
type Naming = readonly [title: string, letter: string];

export interface Language {
  readonly decimalPoint: string;
  readonly thousands: string;
  readonly invoiceTypes: Readonly<Record<InvoiceRequest["invoiceType"], Naming>>;
  readonly transactionTypes: Readonly<Record<InvoiceRequest["transactionType"], Naming>>;
  readonly payments: Readonly<Record<Payment["paymentType"], string>>;
  readonly words: Readonly<Record<keyof typeof ENGLISH_WORDS, string>>;
}

const ENGLISH_WORDS = {
  start: "FISCAL INVOICE",
  end: "END OF FISCAL INVOICE",
  notFiscal: "THIS IS NOT A FISCAL INVOICE",
  cashier: "Cashier",
  buyer: "Buyer",
  costCenter: "Cost centre",
  tillNumber: "POS number",
  tillTime: "POS time",
  referentNumber: "Ref. no",
  referentTime: "Ref. time",
  name: "Name",
  price: "Price",
  quantity: "Qty.",
  total: "Total",
  Sale: "Total purchase",
  Refund: "Total refunded",
  label: "Label",
  taxName: "Name",
  rate: "Rate",
  tax: "Tax",
  totalTax: "Total tax",
  time: "SDC time",
  number: "SDC invoice no",
  counter: "Invoice counter",
};

const ENGLISH: Language = {
  decimalPoint: ".",
  thousands: ",",
  invoiceTypes: {
    Normal: ["NORMAL", "N"],
    ProForma: ["PROFORMA", "P"],
    Copy: ["COPY", "C"],
    Training: ["TRAINING", "T"],
    Advance: ["ADVANCE", "A"],
  },
  transactionTypes: { Sale: ["SALE", "S"], Refund: ["REFUND", "R"] },
  payments: {
    Other: "Other",
    Cash: "Cash",
    Card: "Card",
    Check: "Check",
    WireTransfer: "Wire transfer",
    Voucher: "Voucher",
    MobileMoney: "Mobile money",
  },
  words: ENGLISH_WORDS,
};

const SERBIAN: Language = {
  decimalPoint: ",",
  thousands: ".",
  invoiceTypes: {
    Normal: ["ПРОМЕТ", "П"],
    ProForma: ["ПРЕДРАЧУН", "Р"],
    Copy: ["КОПИЈА", "К"],
    Training: ["ОБУКА", "О"],
    Advance: ["АВАНС", "А"],
  },
  transactionTypes: { Sale: ["ПРОДАЈА", "П"], Refund: ["РЕФУНДАЦИЈА", "Р"] },
  payments: {
    Other: "Друго",
    Cash: "Готовина",
    Card: "Платна картица",
    Check: "Чек",
    WireTransfer: "Пренос на рачун",
    Voucher: "Ваучер",
    MobileMoney: "Инстант плаћање",
  },
  words: {
    start: "ФИСКАЛНИ РАЧУН",
    end: "КРАЈ ФИСКАЛНОГ РАЧУНА",
    notFiscal: "ОВО НИЈЕ ФИСКАЛНИ РАЧУН",
    cashier: "Касир",
    buyer: "ИД купца",
    costCenter: "Опционо поље купца",
    tillNumber: "ЕСИР број",
    tillTime: "ЕСИР време",
    referentNumber: "Реф. број",
    referentTime: "Реф. време",
    name: "Назив",
    price: "Цена",
    quantity: "Кол.",
    total: "Укупно",
    Sale: "Укупан износ",
    Refund: "Укупна рефундација",
    label: "Ознака",
    taxName: "Име",
    rate: "Стопа",
    tax: "Порез",
    totalTax: "Укупан износ пореза",
    time: "ПФР време",
    number: "ПФР број рачуна",
    counter: "Бројач рачуна",
  },
};

export const LANGUAGES = { "en-US": ENGLISH, "sr-Cyrl-RS": SERBIAN } as const;

export type LanguageTag = keyof typeof LANGUAGES;

export const LANGUAGE_TAGS = Object.keys(LANGUAGES) as LanguageTag[];

/** The first in an `Accept-Language` header that there is, whatever its script and region. */
export function acceptedLanguage(header = ""): LanguageTag | undefined {
  return header.toLowerCase().split(/[,;]/)
    .map((wanted) => LANGUAGE_TAGS.find((tag) => tag.startsWith(`${wanted.trim().split("-")[0]}-`)))
    .find((tag) => tag !== undefined);
}

/** Such as NS, for a normal sale. */
export function counterExtension(request: InvoiceRequest, language: Language): string {
  const [, invoiceLetter] = language.invoiceTypes[request.invoiceType];
  const [, transactionLetter] = language.transactionTypes[request.transactionType];
  return invoiceLetter + transactionLetter;
}
