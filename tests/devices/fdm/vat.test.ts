import assert from "node:assert/strict";
import { calculateVat, FACTORY_VAT_RATES, ratesOn } from "../../../devices/fdm/vat.ts";

const RATES = ratesOn(FACTORY_VAT_RATES, "2024-07-29");

/** Gives [label, rate, total, VAT, taxable] for lines of [label, price]. */
function table(lines, rates = RATES) {
  const transactionLines = lines.map(([label, price]) => ({
    mainProduct: { vats: [{ label, price }] },
  }));
  return calculateVat({ transactionLines }, rates)
    .map((item) => [item.label, item.rate, item.totalAmount, item.vatAmount, item.taxableAmount]);
}

Deno.test("the specification's table", () => {
  assert.deepEqual(table([["B", 41.5], ["A", 10], ["B", 12.75], ["C", 13], ["X", 2], ["D", 15]]), [
    ["A", 21, 10, 1.74, 8.26],
    ["B", 12, 54.25, 5.81, 48.44],
    ["C", 6, 13, 0.74, 12.26],
    ["D", 0, 15, 0, 15],
    ["X", 0, 2, 0, 2],
  ]);
});

Deno.test("the official use case for a sale", () => {
  assert.deepEqual(table([["A", 24], ["B", 28]]), [["A", 21, 24, 4.17, 19.83], [
    "B",
    12,
    28,
    3,
    25,
  ]]);
});

Deno.test("VAT is rounded once for a label, not for each line", () => {
  assert.deepEqual(table(Array(100).fill(["A", 0.01])), [["A", 21, 1, 0.17, 0.83]]);
});

Deno.test("half a cent rounds away from zero, and nothing is minus zero", () => {
  assert.deepEqual(table([["B", 0.14]]), [["B", 12, 0.14, 0.02, 0.12]]);
  assert.deepEqual(table([["B", -0.14], ["D", -1]]), [["B", 12, -0.14, -0.02, -0.12], [
    "D",
    0,
    -1,
    0,
    -1,
  ]]);
});

Deno.test("a label whose lines cancel out is still in use, and an empty ticket has none", () => {
  assert.deepEqual(table([["A", 0.1], ["A", 0.2], ["A", -0.3]]), [["A", 21, 0, 0, 0]]);
  assert.deepEqual(table([]), []);
});

Deno.test("a rate may have decimals, and a large total stays exact", () => {
  assert.deepEqual(table([["C", 105.55]], { C: 5.55 }), [["C", 5.55, 105.55, 5.55, 100]]);
  assert.deepEqual(table([["A", 999999999.99]]), [[
    "A",
    21,
    999999999.99,
    173553719.01,
    826446280.98,
  ]]);
});

Deno.test("sub-products and price changes count, and only X is out of scope", () => {
  const subProducts = [
    { vats: [{ label: "D", price: 20, priceChanges: [{ amount: -4 }, { amount: -3.2 }] }] },
    { vats: [{ label: "X", price: 0.1 }] },
  ];
  const items = calculateVat(
    { transactionLines: [{ mainProduct: { vats: [] }, subProducts }] },
    RATES,
  );
  assert.deepEqual(items.map((item) => [item.totalAmount, item.outOfScope]), [[12.8, false], [
    0.1,
    true,
  ]]);
});

Deno.test("the booking date picks the rates", () => {
  const periods = [{ from: "2024-07-01", rates: { ...RATES, B: 9 } }, {
    from: "2020-01-01",
    rates: RATES,
  }];
  const dates = ["2019-12-31", "2024-06-30", "2024-07-01", "2031-01-01"];
  assert.deepEqual(dates.map((date) => ratesOn(periods, date)?.B), [undefined, 12, 9, 9]);
});
