import assert from "node:assert/strict";
import { createHash, verify } from "node:crypto";
import { MUTATION_NAMES, MUTATIONS } from "../../../devices/fdm/mutations.ts";
import { changeParameters } from "../../../devices/fdm/parameters.ts";
import { decodeVerificationUrl } from "../../../devices/fdm/verification-url.ts";
import { codesOf, exampleData, openTill, RESULT, signingQuery } from "./till.ts";

/** The names in 2.4.2. */
const ENRICHED = `language posId vatNo estNo terminalId deviceId posDateTime posFiscalTicketNo
  ticketMedium eventOperation copyOfEvent employeeId customerVatNo invoiceNo fdmRefs bookingPeriodId
  bookingDate costCenter transfer transaction vatCalc financials drawer reportNo reportBookingDate
  posDevices fdmDevices turnover users fdmSwVersion posSwVersion bufferCapacityUsed fdmId
  fdmDateTime eventLabel eventCounter totalCounter`.split(/\s+/);

const enrichedEvents = (till) =>
  [...till.inspect().events].map((each) => JSON.parse(each.canonical));

Deno.test("each mutation is counted, enriched with the names of 2.4.2, and signed", async () => {
  await using till = await openTill();
  const counters = {};
  for (const [index, name] of MUTATION_NAMES.entries()) {
    const { label, eventOperation } = MUTATIONS[name];
    const result = await till.sign(name);
    assert.equal(result.eventOperation, eventOperation, result.message);
    assert.deepEqual(result.fdmRef, {
      fdmId: "FDM01000001",
      fdmDateTime: "2026-03-02T08:00:00.000Z",
      eventLabel: label,
      eventCounter: counters[label] = (counters[label] ?? 0) + 1,
      totalCounter: index + 1,
    });
    for (const field of ["shortSignature", "verificationUrl", "vatCalc"]) {
      assert.equal(result[field] !== null, label === "N", `${name} ${field}`);
    }
    const { publicKey, events } = till.inspect();
    const key = { key: publicKey, dsaEncoding: "ieee-p1363" };
    const signature = Uint8Array.fromBase64(result.digitalSignature);
    assert.ok(verify("sha256", Buffer.from([...events][index].canonical), key, signature));
  }
  assert.deepEqual(new Set(enrichedEvents(till).flatMap(Object.keys)), new Set(ENRICHED));
});

Deno.test("a sale's short signature and URL come from its signature", async () => {
  await using till = await openTill({ "fdm-id": "XYZ98123456", footer: "Thank you | Tot ziens" });
  const sale = await till.sign("signSale");
  const hash = createHash("sha1").update(sale.digitalSignature, "base64");
  assert.equal(sale.shortSignature, hash.digest("hex"));
  const { fdmId, totalCounter } = decodeVerificationUrl(sale.verificationUrl);
  assert.deepEqual([fdmId, totalCounter], ["XYZ98123456", 1]);
  assert.deepEqual(sale.footer, ["Thank you", "Tot ziens"]);
});

Deno.test("nulls and empty optional lists are not signed, but empty required lists are", async () => {
  await using till = await openTill();
  const { transaction } = exampleData("signSale");
  transaction.transactionLines[0].mainProduct.vats[0].priceChanges = [];
  await till.sign("signSale", { transaction, costCenter: null, financials: [] });
  const [{ canonical }] = till.inspect().events;
  assert.doesNotMatch(canonical, /null|priceChanges|costCenter/);
  assert.match(canonical, /"financials":\[\]/);
});

Deno.test("a copy names the label of its original", async () => {
  await using till = await openTill();
  const { fdmRef } = await till.sign("signOrder");
  await till.sign("signCopy", { fdmRef });
  const [, copy] = enrichedEvents(till);
  assert.deepEqual([copy.copyOfEvent, copy.fdmRefs], ["P", [fdmRef]]);
});

Deno.test("training has its own counter, and gives nothing for a VAT ticket", async () => {
  await using till = await openTill();
  await till.sign("signSale");
  const { eventOperation, fdmRef, ...rest } = await till.sign("signSale", {}, true);
  assert.equal(eventOperation, "SALE");
  assert.deepEqual([fdmRef.eventLabel, fdmRef.eventCounter, fdmRef.totalCounter], ["T", 1, 2]);
  assert.deepEqual([rest.shortSignature, rest.verificationUrl, rest.vatCalc], [null, null, null]);
});

Deno.test("the booking date chooses the VAT rates", async () => {
  await using till = await openTill();
  const period = (from, B) => ({ from, rates: { A: 21, B, C: 6, D: 0 } });
  changeParameters(till.board.storage, {
    vatRates: [period("2026-01-01", 12), period("2026-03-14", 9)],
  });
  const sell = (bookingDate, posFiscalTicketNo) =>
    till.sign("signSale", { bookingDate, posFiscalTicketNo });
  assert.equal((await sell("2026-03-13", 1)).vatCalc[1].rate, 12);
  assert.equal((await sell("2026-03-14", 2)).vatCalc[1].rate, 9);
  assert.match((await sell("2025-12-31", 3)).message, /no VAT rates for bookingDate/);
  assert.equal(till.inspect().counters.total, 2);
});

Deno.test("each counter starts again at 1 after 999999999", async () => {
  await using till = await openTill({ counters: "999999998" });
  const seen = [];
  for (const [posFiscalTicketNo, name] of ["signSale", "signOrder", "signSale"].entries()) {
    const { fdmRef } = await till.sign(name, { posFiscalTicketNo: posFiscalTicketNo + 1 });
    seen.push([fdmRef.eventCounter, fdmRef.totalCounter]);
  }
  assert.deepEqual(seen, [[999999999, 999999999], [999999999, 1], [1, 2]]);
});

Deno.test("a duplicate gets the first answer after a restart, however it is written", async () => {
  await using till = await openTill();
  const first = await till.sign("signSale");
  await till.advance(60_000);
  till.powerCycle();
  const reordered = Object.entries(exampleData("signSale", { fdmRef: null })).reverse();
  const { data } = await till.ask(signingQuery("signSale"), {
    data: Object.fromEntries(reordered),
  });
  assert.deepEqual({ ...data.signResult, warnings: [] }, first);
  assert.deepEqual(codesOf(data.signResult.warnings), ["DUPLICATE_REQUEST"]);
  assert.deepEqual([till.inspect().counters.total, till.inspect().buffer.unsent], [1, 1]);
});

Deno.test("the same key with other content is refused, and another key is a new event", async () => {
  await using till = await openTill();
  await till.sign("signWorkIn");
  const refusals = [
    await till.sign("signWorkIn", { deviceId: "other" }),
    await till.sign("signWorkOut", exampleData("signWorkIn")),
  ];
  assert.deepEqual(codesOf(refusals), ["INVALID_REQUEST", "INVALID_REQUEST"]);
  assert.match(refusals[0].message, /event 1 has the same .* but other content/);
  await till.sign("signWorkIn", { posId: "CPOS0037654321" });
  await till.sign("signWorkIn", { posDateTime: "2026-03-14T23:00:00.250+01:00" });
  await till.sign("signWorkIn", { terminalId: "terrace" });
  await till.sign("signWorkIn", { posFiscalTicketNo: 999 });
  await till.sign("signWorkIn", {}, true);
  assert.equal(till.inspect().counters.total, 6);
});

Deno.test("the mutations of one document run in order, and one may fail alone", async () => {
  await using till = await openTill();
  const query = `query Other { status { initialized } }
    mutation Three($order: OrderInput!, $bad: SaleInput!, $sale: SaleInput!) {
      first: signOrder(data: $order) { ...Result }
      second: signSale(data: $bad) { ...Result }
      third: signSale(data: $sale) { __typename ...Result }
    }
    fragment Result on SignResult { ${RESULT} }`;
  const { status, data, errors } = await till.ask(query, {
    order: exampleData("signOrder"),
    bad: exampleData("signSale", { employeeId: "undefined" }),
    sale: exampleData("signSale"),
  }, { operationName: "Three" });
  assert.equal(status, 200);
  assert.deepEqual([data.first.fdmRef.totalCounter, data.second, data.third.fdmRef.totalCounter], [
    1,
    null,
    2,
  ]);
  assert.deepEqual(errors[0].path, ["second"]);
  assert.match(errors[0].message, /employeeId .*11/);
  assert.deepEqual(errors[0].extensions, {
    category: "FDM",
    showPos: "OPTIONAL",
    code: "INVALID_REQUEST",
    data: [{ name: "field", value: "employeeId" }],
  });
  assert.deepEqual(till.notes, [errors[0].message]);
});
