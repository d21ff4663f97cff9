import assert from "node:assert/strict";
import { parseItems } from "../../../../host-tools/drivers/sdc/items.ts";
import { printout } from "../../../../host-tools/drivers/sdc/printout.ts";
import { receiptDataOf } from "../../../../host-tools/drivers/sdc/sale.ts";

const TIME = Date.parse("2012-05-25T11:07:35+02:00");

function print(label, items, more = {}) {
  const shop = { shop: "Shop", address: "Kigali", mrc: "AAACC123456", payment: "cash" };
  const sale = { ...shop, label, number: 152, time: TIME, items: parseItems(items), ...more };
  const data = receiptDataOf(sale, { tin: "123456789", rates: [0, 1800, 0, 0] });
  const stamp = {
    serial: "SDC001000001",
    typeCounter: 168,
    totalCounter: 258,
    label,
    time: TIME,
    signature: "JVPGPLYGDJRSMXF2",
    internalData: "2ASSDCZBZ5AH3TZVVIKEXRW6IQ",
  };
  const lines = printout(sale, { data, stamp });
  for (const line of lines) assert.ok(line.length <= 40, line);
  return lines.filter((line) => !/^-+$/.test(line)).map((line) => line.trim().replace(/ +/g, " "));
}

const TEA = [{ name: "Tea", price: 500 }];

Deno.test("a sale has the figures of the specification's example in 12.2", () => {
  const items = [
    { name: "Bread", price: 1000, tax: "a" },
    { name: "Cheese", price: 33600, quantity: 0.2, discount: 25 },
    { name: "Cola", price: 1800, void: true },
    { name: "Gum", price: "60.00", quantity: 5 },
  ];
  assert.deepEqual(print("NS", items, { clientTin: "100600570" }), [
    "Shop",
    "Kigali",
    "TIN: 123456789",
    "Client ID: 100600570",
    "Bread",
    "1000.00 x 1.00 1000.00A-EX",
    "Cheese",
    "33600.00 x 0.20 6720.00B",
    "discount -25% 5040.00B",
    "Cola",
    "1800.00 x 1.00 1800.00B",
    "VOID -1800.00B",
    "Gum",
    "60.00 x 5.00 300.00B",
    "TOTAL 6340.00",
    "TOTAL A-EX 1000.00",
    "TOTAL B-18.00% 5340.00",
    "TOTAL TAX B 814.58",
    "TOTAL TAX 814.58",
    "CASH 6340.00",
    "ITEMS NUMBER 3",
    "SDC INFORMATION",
    "Date: 25/05/2012 Time: 11:07:35",
    "SDC ID: SDC001000001",
    "RECEIPT NUMBER: 168/258 NS",
    "Internal Data:",
    "2ASS-DCZB-Z5AH-3TZV-VIKE-XRW6-IQ",
    "Receipt Signature:",
    "JVPG-PLYG-DJRS-MXF2",
    "RECEIPT NUMBER: 152",
    "DATE: 25/05/2012 TIME: 11:07:35",
    "MRC: AAACC123456",
    "THANK YOU",
  ]);
});

Deno.test("a refund has the negative figures of the example in 13.2", () => {
  const items = [{ name: "Gravel", price: 9000, quantity: 5.354, discount: 25 }];
  assert.deepEqual(print("NR", items, { original: 7 }).slice(3, 13), [
    "REFUND",
    "REF. NORMAL RECEIPT#: 7",
    "Gravel",
    "9000.00 x 5.354 -48186.00B",
    "discount -25% -36139.50B",
    "TOTAL -36139.50",
    "TOTAL B-18.00% -36139.50",
    "TOTAL TAX B -5512.81",
    "TOTAL TAX -5512.81",
    "CASH -36139.50",
  ]);
});

Deno.test("other receipts say twice what they are, and that they are not official", () => {
  for (const [label, title] of [["CS", "COPY"], ["TS", "TRAINING MODE"], ["PS", "PROFORMA"]]) {
    const lines = print(label, TEA);
    assert.equal(lines.filter((line) => line === title).length, 2);
    assert.ok(lines.includes("THIS IS NOT AN OFFICIAL RECEIPT"));
    assert.equal(lines.includes("Receipt Signature:"), label === "CS");
  }
});

Deno.test("a rate above zero is always shown, and a rate of zero only when it is used", () => {
  const groups = print("NS", [{ ...TEA[0], tax: "C" }]).filter((line) => /^TOTAL .-/.test(line));
  assert.deepEqual(groups, ["TOTAL B-18.00% 0.00", "TOTAL C-0.00% 500.00"]);
});

Deno.test("long names wrap whole, and the largest amount is exact", () => {
  const name = `${"word ".repeat(12)}${"x".repeat(90)}`;
  const lines = print("NS", [{ name, price: "999999999999.99" }]);
  assert.ok(lines.join("").replaceAll(" ", "").includes(name.replaceAll(" ", "")));
  assert.ok(lines.includes("TOTAL TAX 152542372881.35"));
});

Deno.test("bad items are refused by place and field", () => {
  const cases = [
    [[], /list of 1 to 1000/],
    [[5], /item 1 must be an object/],
    [[...TEA, { name: "Tea" }], /item 2 field price is required/],
    [[{ name: "Tea", prize: 1 }], /did you mean price/],
    [[{ name: "Tea", price: 0.005 }], /price must be a number/],
    [[{ name: "Tea\x1b[2J", price: 1 }], /printable/],
    [[{ name: "Tea", price: 999999999999, quantity: 2 }], /cannot be over/],
  ];
  for (const [items, message] of cases) assert.throws(() => print("NS", items), message);
});
