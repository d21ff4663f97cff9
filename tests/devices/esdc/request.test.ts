import assert from "node:assert/strict";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { ITEM, openTill, SALE } from "./till.ts";

const withItem = (changes) => ({ items: [{ ...ITEM, ...changes }] });
const x = (length) => "x".repeat(length);

const FAULTS = [
  [{ invoiceType: undefined }, "2800 invoiceType"],
  [{ invoiceType: "Copy" }, "2800 referentDocumentNumber"],
  [{ transactionType: 1 }, "2800 referentDocumentNumber"],
  [{ buyerCostCenterId: "7" }, "2800 buyerId"],
  [{ items: [null] }, "2800 items[0]"],
  [withItem({ unitPrice: null }), "2800 items[0].unitPrice"],
  [{ cashier: x(51) }, "2801 cashier"],
  [{ buyerId: x(21) }, "2801 buyerId"],
  [{ buyerId: "1", buyerCostCenterId: x(51) }, "2801 buyerCostCenterId"],
  [{ invoiceNumber: x(61) }, "2801 invoiceNumber"],
  [withItem({ name: x(2049) }), "2801 items[0].name"],
  [withItem({ name: " " }), "2802 items[0].name"],
  [withItem({ gtin: "1234567" }), "2803 items[0].gtin"],
  [withItem({ gtin: x(15) }), "2803 items[0].gtin"],
  [withItem({ quantity: 0 }), "2804 items[0].quantity"],
  [withItem({ totalAmount: -1 }), "2804 items[0].totalAmount"],
  [withItem({ totalAmount: 1e300 }), "2804 items[0].totalAmount"],
  [withItem({ totalAmount: 0.9, labels: ["P"] }), "2804 items[0].totalAmount"],
  [{ items: Array(2).fill({ ...ITEM, totalAmount: 9e10 }) }, "2804 items"],
  [{ invoiceType: 5 }, "2805 invoiceType"],
  [{ payment: [{ amount: 1, paymentType: "Gold" }] }, "2805 payment[0].paymentType"],
  [{ options: { omitQRCodeGen: "2" } }, "2805 options.omitQRCodeGen"],
  [withItem({ labels: ["A", "A"] }), "2805 items[0].labels[1]"],
  [{ buyerId: "Ж" }, "2806 buyerId"],
  [{ referentDocumentNumber: "17" }, "2806 referentDocumentNumber"],
  [{ dateAndTimeOfIssue: "0000-01-01T00:00+14:00" }, "2806 dateAndTimeOfIssue"],
  [{ items: {} }, "2806 items"],
  [withItem({ quantity: 1.0005 }), "2806 items[0].quantity"],
  [withItem({ totalAmount: "much" }), "2806 items[0].totalAmount"],
  [{ payment: [] }, "2807 payment"],
  [withItem({ labels: [] }), "2807 items[0].labels"],
  [{ items: Array(10_001).fill(ITEM) }, "2808 items"],
  [withItem({ labels: ["A", "Z"] }), "2310 items[0].labels[1]"],
];

Deno.test("each bad field gets its code and a note, and changes nothing", async () => {
  await using till = await openTill();
  let commits = 0;
  till.board.observers.add({ committed: () => commits++ });
  for (const [changes, fault] of FAULTS) {
    assert.deepEqual(await till.refusal(changes), [fault]);
    const [code, property] = fault.split(" ");
    assert.ok(till.notes.at(-1).startsWith(code) && till.notes.at(-1).includes(property));
  }
  assert.deepEqual(await till.refusal({}, { requestid: x(201) }), ["2801 RequestId"]);
  assert.equal(commits, 0);
});

Deno.test("all faults come at once, up to a hundred", async () => {
  await using till = await openTill();
  const faults = await till.refusal({ cashier: x(51), payment: [] });
  assert.deepEqual(faults, ["2801 cashier", "2807 payment"]);
  assert.equal((await till.refusal({ items: Array(5000).fill({}) })).length, 100);
  const unknown = Array(5000).fill({ ...ITEM, labels: ["Z"] });
  assert.equal((await till.refusal({ items: unknown })).length, 100);
});

Deno.test("a body that is not one JSON object is refused with the reason", async () => {
  await using till = await openTill();
  for (const body of ["", "{", "[]", "[".repeat(100_000), Uint8Array.of(0xc3, 0x28)]) {
    const { status, json } = await till.send("POST", "invoices", body);
    assert.deepEqual([status, json.modelState[0].errors], [400, ["2806"]]);
    assert.match(json.message, /^the body/);
  }
});

Deno.test("what real tills send is accepted", async () => {
  await using till = await openTill();
  const { status, json } = await till.send(
    "POST",
    "/0f8fad5b-d9cb-469f-a165-70867728950e/API/v3/Invoices/",
    {
      InvoiceType: "0",
      TransactionType: "sale",
      Cashier: 7,
      BuyerId: "",
      referentDocumentNumber: null,
      Payment: [{ Amount: "68.46", PaymentType: 1 }],
      Options: { OmitQRCodeGen: "1", OmitTextualRepresentation: "0" },
      Items: [{ ...ITEM, GTIN: null, quantity: 0.1 + 0.2, discount: 0 }],
    },
    { pac: "ABC123" },
  );
  assert.deepEqual([status, json.verificationQRCode, json.taxItems[0].amount], [200, null, 5.6527]);
  const withMark = encodeUtf8(`\ufeff${JSON.stringify(SALE)}`);
  assert.equal((await till.send("POST", "invoices", withMark)).json.totalCounter, 2);
});
