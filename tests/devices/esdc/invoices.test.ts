import assert from "node:assert/strict";
import { verify } from "node:crypto";
import jsQR from "jsqr";
import { GifReader } from "omggif";
import { addTaxGroups } from "../../../devices/esdc/configuration.ts";
import { KEPT_INVOICES, keptInvoices, recall, remember } from "../../../devices/esdc/history.ts";
import { decodeVerificationUrl } from "../../../devices/taxcore-se/verification-url.ts";
import { MemoryMedium } from "../../../firmware/memory-medium.ts";
import { Storage } from "../../../firmware/storage.ts";
import { START_TIME } from "../../support/simulation.ts";
import { ITEM, openTill } from "./till.ts";

const REFERENT = { referentDocumentNumber: "AB12CD34-AB12CD34-1" };

Deno.test("the signature holds over the fields of the answer, laid out by hand", async () => {
  await using till = await openTill();
  const result = await till.sell({ buyerId: "10:123", invoiceType: "Advance" });
  const number = (value, bytes) => Buffer.from(value.toString(16).padStart(2 * bytes, "0"), "hex");
  const signed = Buffer.concat([
    number(Date.parse(result.sdcDateTime), 8),
    Buffer.from(result.tin.padStart(20, "\0") + "10:123".padStart(20, "\0")),
    Buffer.of(4, 0),
    number(684_600, 7),
    number(result.transactionTypeCounter, 4),
    number(result.totalCounter, 4),
    Buffer.from(result.encryptedInternalData, "base64"),
  ]);
  const { publicKey } = till.board.device.info(till.board.storage);
  assert.ok(verify("sha1", signed, publicKey, Buffer.from(result.signature, "base64")));
  assert.equal(result.sdcDateTime, "2026-03-02T09:00:00.000+01:00");
  assert.equal(result.invoiceNumber, `${result.signedBy}-${result.signedBy}-1`);
  const { time, amount, buyerId } = decodeVerificationUrl(result.verificationUrl);
  assert.deepEqual([time, amount, buyerId], [BigInt(START_TIME), 684_600n, "10:123"]);
});

Deno.test("other libraries read the verification URL back from the QR code", async () => {
  await using till = await openTill();
  const { verificationQRCode, verificationUrl } = await till.sell();
  const gif = new GifReader(Uint8Array.fromBase64(verificationQRCode));
  const pixels = new Uint8ClampedArray(4 * gif.width * gif.height);
  gif.decodeAndBlitFrameRGBA(0, pixels);
  const options = { inversionAttempts: "dontInvert" };
  assert.equal(jsQR(pixels, gif.width, gif.height, options).data, verificationUrl);
});

Deno.test("the journal is 40 columns of text, whatever the till sends", async () => {
  await using till = await openTill();
  const items = [{ ...ITEM, name: `\x1b@\r\n${"😀".repeat(50)}`, totalAmount: 1234.565 }];
  const { journal } = await till.sell({ items, cashier: "c".repeat(50) });
  const lines = journal.split("\r\n");
  assert.ok(lines.every((line) => [...line].length <= 40 && !/\p{Cc}|\p{Cs}/u.test(line)));
  assert.equal(lines[0], "============ FISCAL INVOICE ============");
  assert.ok(lines.includes("         34.23         2        1,234.57"));
  assert.ok(lines.includes("A             VAT    9.00%        101.94"));
  assert.equal((await till.sell({ options: { omitTextualRepresentation: 1 } })).journal, null);
});

Deno.test("the counter's extension and the journal follow the types and the language", async () => {
  await using till = await openTill();
  const extensions = [];
  for (const language of ["de, en;q=0.5", "sr-Latn-RS"]) {
    for (let types = 0; types < 10; types++) {
      const changes = { ...REFERENT, invoiceType: types >> 1, transactionType: types & 1 };
      const result = await till.sell(changes, { "accept-language": language });
      assert.equal(/NOT A FISCAL|НИЈЕ ФИСКАЛНИ/.test(result.journal), types >= 2 && types < 8);
      extensions.push(result.invoiceCounterExtension);
    }
  }
  assert.equal(extensions.join(" "), "NS NR PS PR CS CR TS TR AS AR ПП ПР РП РР КП КР ОП ОР АП АР");
});

Deno.test("a new tax group begins on time, and a refund keeps the group of its sale", async () => {
  await using till = await openTill();
  const taxCategories = [{
    name: "VAT",
    categoryType: 0,
    orderId: 6,
    taxRates: [{ rate: 20, label: "A" }],
  }];
  addTaxGroups(till.board.storage, [{
    groupId: 6,
    validFrom: "2026-03-02T08:01:00",
    taxCategories,
  }]);
  const sale = await till.sell();
  await till.advance(60_000);
  const refund = { ...REFERENT, transactionType: "Refund", referentDocumentDT: sale.sdcDateTime };
  const results = [sale, await till.sell(), await till.sell(refund)];
  assert.deepEqual(results.map((result) => result.taxGroupRevision), [5, 6, 5]);
  const tooEarly = { ...refund, referentDocumentDT: "1999-01-01" };
  assert.deepEqual(await till.refusal(tooEarly), ["2804 referentDocumentDT"]);
});

Deno.test("an answer is recovered by its request id, even with no card", async () => {
  await using till = await openTill();
  const result = await till.sell({}, { requestid: "a/1 %" });
  till.powerCycle();
  till.board.press("remove-card");
  assert.deepEqual((await till.send("GET", "invoices/a%2F1%20%25")).json, result);
  assert.equal((await till.send("GET", "invoices/%")).status, 404);
});

Deno.test("a request id that comes again makes a second invoice, with a note", async () => {
  await using till = await openTill();
  await till.sell({}, { requestid: "1" });
  await till.sell({}, { requestid: "1" });
  assert.match(till.notes.at(-1), /came again/);
  assert.equal((await till.send("GET", "invoices/1")).json.totalCounter, 2);
});

Deno.test("only the latest invoices are kept for recovery", () => {
  const storage = new Storage(new MemoryMedium());
  for (let count = 0; count < KEPT_INVOICES + 2; count++) {
    remember(storage, { requestId: count === 0 ? "once" : "often", result: { count } });
  }
  assert.equal([...keptInvoices(storage)].length, KEPT_INVOICES);
  assert.deepEqual(storage.keys(""), ["request often"]);
  assert.equal(recall(storage, "often").result.count, KEPT_INVOICES + 1);
});
