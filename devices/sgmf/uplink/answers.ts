/** What the machine needs to find in each of the SGMF's answers before it acts on one. */

import { SECOND } from "../../../firmware/codec/calendar.ts";
import { decimal } from "../../../firmware/codec/decimal.ts";
import { listOf, objectOf, optional, type Shape, textIn } from "../../../firmware/codec/shape.ts";
import { type Format, integer, matching, TEXT } from "../../../firmware/fields.ts";
import { MAX_AMOUNT } from "../amounts.ts";
import { DAY_NUMBER } from "../profile.ts";
import {
  AMOUNT,
  digits,
  INVOICE_CODE,
  INVOICE_NUMBER,
  lineOf,
  scalarIn,
  TAX_RATE,
} from "../shapes.ts";

const MAX_LIST_ITEMS = 256;
const EARLIEST = Date.parse("2000-01-01T00:00:00Z");
const LATEST = Date.parse("2200-01-01T00:00:00Z");

/** The specification says seconds, and its example has milliseconds. The size tells them apart. */
export const TIMESTAMP: Format<number> = {
  expects: "a Unix time between the years 2000 and 2200",
  parse(text) {
    const readings = /^\d+$/.test(text) ? [Number(text), Number(text) * SECOND] : [];
    return readings.find((time) => time >= EARLIEST && time < LATEST);
  },
};

const BASE64 = matching(
  /^(?=.{4,4000}$)([A-Za-z0-9+/]{4})*([A-Za-z0-9+/]{2}[A-Za-z0-9+/=]=)?$/,
  "Base64",
);
const STRING = textIn(TEXT);
const COUNT = scalarIn(integer(0, Number.MAX_SAFE_INTEGER));
const HOST = lineOf(1, 253);
const PORT = scalarIn(integer(1, 65_535));
const TAX_CODE = lineOf(1, 20);
const TAX_NAME = lineOf(0, 100);

export const ANSWER = objectOf({ code: scalarIn(digits(3)), desc: optional(STRING) });

export const CREDENTIALS = objectOf({ id: scalarIn(digits(12)), secret: textIn(BASE64) });

const CATEGORY = objectOf({
  "tax-code": TAX_CODE,
  "tax-name": TAX_NAME,
  "tax-rate": TAX_RATE,
  "effective-date": scalarIn(DAY_NUMBER),
  "expire-date": scalarIn(DAY_NUMBER),
});

export const INFORMATION = objectOf({
  taxpayer: objectOf({ tpin: scalarIn(digits(18)), name: lineOf(0, 200), address: lineOf(0, 200) }),
  "tax-control": objectOf({
    "offline-num": COUNT,
    "single-amount": AMOUNT,
    "monthly-invoice-quantity": COUNT,
    "monthly-credit-note-amount": AMOUNT,
    "monthly-credit-note-num": COUNT,
    "invoice-holding-quantity": COUNT,
    "remain-threshold": scalarIn(integer(0, 100)),
  }),
  "tax-types": shortListOf(objectOf({ category: shortListOf(CATEGORY) })),
  "backup-ip": optional(shortListOf(objectOf({ "server-ip": HOST, "server-port": PORT }))),
});

export const RANGES = objectOf({
  invoice: shortListOf(
    objectOf({ code: INVOICE_CODE, "number-begin": INVOICE_NUMBER, "number-end": INVOICE_NUMBER }),
  ),
});

export const RETRIEVED = objectOf({
  "declaration-info": objectOf({
    "invoice-code": INVOICE_CODE,
    "invoice-number": INVOICE_NUMBER,
    "invoice-status": lineOf(2, 2),
    "currency-type": lineOf(1, 3),
    "total-amount": scalarIn(decimal(-MAX_AMOUNT, MAX_AMOUNT)),
    "items-info": listOf(
      objectOf({
        "tax-category-code": TAX_CODE,
        "tax-category-name": TAX_NAME,
        "tax-rate": TAX_RATE,
      }),
    ),
  }),
});

export const TIME = objectOf({ time: scalarIn(TIMESTAMP) });

export const ADDRESS = objectOf({ ip: HOST, port: PORT });

export const ORDERS = objectOf({
  notice: optional(STRING),
  commands: optional(shortListOf(objectOf({ "cmd-id": COUNT, command: STRING }))),
});

function shortListOf(item: Shape): Shape {
  const list = listOf(item);
  return (value, path) => {
    const tooLong = Array.isArray(value) && value.length > MAX_LIST_ITEMS;
    return tooLong ? `${path} must have at most ${MAX_LIST_ITEMS} items` : list(value, path);
  };
}
