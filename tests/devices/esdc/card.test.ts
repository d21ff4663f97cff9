import assert from "node:assert/strict";
import { encodeMessage } from "../../../bus/message.ts";
import { Snapshot } from "../../../bus/trace/snapshot.ts";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { audit } from "../../../host-tools/drivers/esdc/audit.ts";
import { openLocked, openTill, SALE } from "./till.ts";

const outcome = ({ status, text }) => `${status} ${text}`;

Deno.test("the PIN is needed, and is forgotten with the card or the power", async () => {
  await using till = await openLocked();
  const pull = () => ["remove-card", "insert-card"].forEach((button) => till.board.press(button));
  for (const forget of [() => {}, pull, till.powerCycle]) {
    forget();
    assert.deepEqual((await till.status()).gsc, ["1500", "0220"]);
    assert.deepEqual(await till.refusal(), ["1500"]);
    assert.equal(outcome(await till.send("GET", "environment-parameters")), "400 1500");
    assert.equal(outcome(await till.pin('"1234"')), '200 "0100"');
    till.board.press("insert-card");
    const { invoiceNumber } = await till.sell();
    const { gsc, isPinRequired, lastInvoiceNumber } = await till.status();
    assert.deepEqual([gsc, isPinRequired, lastInvoiceNumber], [
      ["0000", "0220"],
      false,
      invoiceNumber,
    ]);
  }
});

Deno.test("a pulled card stays out over a power cut", async () => {
  await using till = await openTill();
  till.board.press("remove-card");
  till.powerCycle();
  assert.deepEqual((await till.status()).gsc, ["1300", "0220"]);
  assert.deepEqual(await till.refusal(), ["1300"]);
  assert.equal(outcome(await till.pin()), "200 1300");
  assert.equal(outcome(await till.send("GET", "environment-parameters")), "400 1300");
  assert.equal(till.board.panel.leds.card, false);
});

Deno.test("five wrong PINs block the card for good, and a malformed one costs no try", async () => {
  await using till = await openTill();
  for (const pin of ["", "12345", "abcd", "0000", "0000", "0000", "0000"]) {
    assert.equal(outcome(await till.pin(pin)), "423 2100");
  }
  assert.deepEqual(await till.refusal(), ["1500"]);
  await till.pin("0000");
  assert.deepEqual(await till.refusal(), ["2110"]);
  assert.equal(outcome(await till.pin()), "423 2110");
  till.powerCycle();
  assert.deepEqual(await till.refusal(), ["2110"]);
});

Deno.test("cards of older versions take their PIN, sign, and block", async () => {
  for (const version of ["2.0.0", "3.1.1"]) {
    await using till = await openTill({ version });
    assert.equal((await till.status()).secureElementVersion, version);
    assert.equal((await till.sell()).totalCounter, 1);
    for (let tries = 0; tries < 5; tries++) await till.pin("0000");
    assert.equal(outcome(await till.pin()), "423 2110");
  }
});

Deno.test("an invoice crosses T=1 both ways, and the card's RAM is in a snapshot", async () => {
  await using till = await openTill();
  const { board } = till;
  const snapshot = new Snapshot(board, [board.medium, board.device, board.observers]);
  board.press("remove-card");
  board.press("insert-card");
  snapshot.restore();
  const steps = [];
  board.observers.add({ transition: (machine, _from, to) => steps.push(`${machine} ${to}`) });
  await till.sell();
  for (const step of ["reader T=1 sending", "card T=1 sending", "reader T=1 receiving"]) {
    assert.ok(steps.includes(step), step);
  }
});

Deno.test("the card's limit brings a warning, and then locks it", async () => {
  await using till = await openTill({ "amount-limit": "80" });
  await till.sell();
  assert.deepEqual((await till.status()).gsc, ["1400", "0220"]);
  await till.post();
  assert.deepEqual(await till.refusal(), ["2210"]);
});

Deno.test("a full memory and a missing configuration each refuse invoices", async () => {
  await using full = await openTill({ capacity: "1" });
  await full.sell();
  assert.deepEqual([(await full.status()).gsc, await full.refusal()], [["1100", "0220"], ["1100"]]);
  await using bare = await openTill({ configured: "false" });
  assert.deepEqual([(await bare.status()).gsc, await bare.refusal()], [["2400", "0220"], ["2400"]]);
  assert.equal(outcome(await bare.send("GET", "environment-parameters")), "400 2400");
});

Deno.test("after a power cut an invoice is either recovered or was never numbered", async () => {
  for (const [kind, found, next] of [["cut-before-commit", 404, 1], ["cut-after-commit", 200, 2]]) {
    await using till = await openTill();
    const headers = { "content-type": "application/json", requestid: "lost" };
    const head = { id: 0, method: "POST", url: "/api/v3/invoices", headers };
    till.board.saboteur = () => ({ kind });
    till.board.wire.send(0, encodeMessage(head, encodeUtf8(JSON.stringify(SALE))));
    till.board.saboteur = undefined;
    till.board.powerOn();
    assert.equal((await till.send("GET", "invoices/lost")).status, found);
    await till.pin();
    assert.equal((await till.sell()).totalCounter, next);
    assert.equal(audit(till.board.storage), undefined);
  }
});

Deno.test("a write that fails uses no number, and leaves the card locked", async () => {
  await using till = await openTill();
  till.board.saboteur = () => ({ kind: "unwritable", message: "disk full" });
  const { status, json } = await till.post();
  assert.deepEqual([status, json.modelState[0].errors], [500, ["2220"]]);
  till.board.saboteur = undefined;
  assert.deepEqual(await till.refusal(), ["1500"]);
  await till.pin();
  assert.equal((await till.sell()).totalCounter, 1);
});
