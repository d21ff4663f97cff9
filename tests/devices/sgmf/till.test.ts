import assert from "node:assert/strict";
import { taxIn } from "../../../devices/sgmf/amounts.ts";
import { DAY } from "../../../firmware/codec/calendar.ts";
import { CODE, credit, item, sale, startMachine, TERMINAL } from "./rig.ts";

const declared = async (answer) => (await answer)["declaration-info"];

Deno.test("a factory machine numbers invoices with no back end, across power cuts", async () => {
  await using machine = await startMachine();
  assert.equal((await declared(machine.sell()))["invoice-number"], "00000001");
  machine.powerCycle();
  assert.equal((await declared(machine.sell()))["invoice-number"], "00000002");
  await machine.advance(DAY);
  assert.equal(machine.board.panel.screen[1], `${CODE}/00000003 of 00000001-00001000`);
  assert.deepEqual(machine.requests, []);
  assert.equal((await machine.post("sync")).code, "SERVER_UNREACHABLE");
});

Deno.test("tax is inside the price, as in the specification's upload and a real client", async () => {
  assert.equal(taxIn(1000, 1500), 130);
  assert.equal(taxIn(1098, 1600), 151);
  await using machine = await startMachine();
  const items = [item("0.35", "B", { count: 1.5 }), item(120, "B", { discount: 3 }), item(2, "A")];
  const invoice = await declared(machine.sell({ "items-info": items }));
  assert.deepEqual(invoice["items-info"].map(({ amount }) => amount), [0.53, 117, 2]);
  assert.deepEqual(invoice["tax-info"].map((tax) => tax["tax-value"]), [17.08, 0]);
  assert.deepEqual([invoice["total-amount"], invoice["total-discount"]], [119.53, 3]);
});

Deno.test("the receipt and its URL carry what 3.2 asks for, and a lookup is a copy", async () => {
  await using machine = await startMachine();
  const answer = await machine.sell({ "buyer-tpin": "153135133" });
  const fiscalCode = answer["declaration-info"]["fiscal-code"];
  const text = answer.receipt.join("\n");
  assert.match(text, /00000001 OV\nDATA: +02\/03\/2026 10:00:00/);
  assert.match(text, /B=17% +100,00 +17,00/);
  assert.ok(text.includes(fiscalCode.match(/\d{5}/g).join(" ")) && text.includes("153135133"));
  assert.deepEqual(JSON.parse(new URL(answer["verification-url"]).searchParams.get("x")).INV, {
    IC: CODE,
    IN: "00000001",
    TPIN: "400000001",
    MACH: TERMINAL,
    DATE: "20260302100000",
    AMT: "0000000117.00",
    FSC: fiscalCode,
  });
  assert.match((await machine.get(`invoices/${CODE}/1`)).receipt.join("\n"), /00000001 C\n/);
  assert.equal((await machine.get(`invoices/${CODE}/2`)).code, "UNKNOWN_INVOICE");
});

Deno.test("a request-id gives the same invoice again, and never another", async () => {
  await using machine = await startMachine();
  const first = await machine.sell({ "request-id": "a" });
  machine.powerCycle();
  assert.deepEqual(await machine.post("invoices", { "request-id": "a", ...sale() }), first);
  assert.equal((await machine.sell({ "request-id": "a", memo: "x" })).code, "REQUEST_ID_REUSED");
  assert.equal((await machine.status()).invoices.issued, 1);
});

Deno.test("credit notes are negative, and together stay within their original", async () => {
  await using machine = await startMachine();
  await machine.sell();
  const note = await machine.sell(credit(1, 100));
  assert.equal(note["declaration-info"]["total-amount"], -100);
  assert.equal(note["declaration-info"]["tax-amount"], -14.53);
  assert.match(note.receipt.join("\n"), /00000002 OD/);
  assert.match((await machine.sell(credit(1, 17.01))).desc, /17\.00 left to credit/);
  assert.match((await machine.sell(credit(2, 1))).desc, /itself a note/);
  const dollars = { "currency-type": "USD", "conversion-rate": 64 };
  assert.match((await machine.sell(credit(1, 1, dollars))).desc, /is in MT/);
  assert.equal((await machine.sell(credit(9, 1))).code, "UNKNOWN_ORIGINAL");
  assert.equal((await machine.sell(credit(1, 17))).http, 200);
  const debit = await declared(machine.sell(credit(1, 500, { "invoice-status": "03" })));
  assert.deepEqual([debit["invoice-number"], debit["total-amount"]], ["00000004", 500]);
});

Deno.test("each limit lets its last invoice through, then refuses with one alarm", async () => {
  const dollars = { "currency-type": "USD", "conversion-rate": 1.0001 };
  const cases = [
    [{ "offline-num": "2" }, {}, {}, "OFFLINE_LIMIT"],
    [{ "single-amount": "117" }, {}, dollars, "SINGLE_AMOUNT_LIMIT"],
    [{ "monthly-invoice-quantity": "2" }, {}, {}, "MONTHLY_INVOICE_LIMIT"],
    [{ "monthly-credit-note-num": "1" }, credit(1, 5), credit(1, 5), "MONTHLY_CREDIT_COUNT_LIMIT"],
    [
      { "monthly-credit-note-amount": "5" },
      credit(1, 5),
      credit(1, 0.01),
      "MONTHLY_CREDIT_AMOUNT_LIMIT",
    ],
  ];
  for (const [settings, last, excess, code] of cases) {
    await using machine = await startMachine(settings);
    await machine.sell();
    assert.equal((await machine.sell(last)).http, 200, code);
    machine.powerCycle();
    for (const _ of [1, 2]) assert.equal((await machine.sell(excess)).code, code);
    const status = await machine.status();
    assert.deepEqual([status["numbers-left"], status["alarms-to-send"].length], [998, 1]);
  }
});

Deno.test("a month begins at midnight in Maputo", async () => {
  const time = Date.parse("2026-03-31T21:59:59Z");
  await using machine = await startMachine({ "monthly-invoice-quantity": "1" }, { time });
  await machine.sell();
  assert.equal((await machine.sell()).code, "MONTHLY_INVOICE_LIMIT");
  await machine.advance(1000);
  assert.equal((await machine.sell()).http, 200);
});

Deno.test("a bad request is told its cause and changes nothing", async () => {
  await using machine = await startMachine();
  const commits = machine.watchCommits();
  const items = (...list) => JSON.stringify(sale({ "items-info": list }));
  const cases = [
    ["{", /not valid JSON/],
    ["[]", /one JSON object/],
    ["[".repeat(100_000), /nested/],
    ["{}", /invoice-issuer must be/],
    [items(), /1 to 2000 items/],
    [items(...Array(2001).fill(item(1))), /1 to 2000 items/],
    [items(null), /\[0\] must be an object/],
    [items(item(-1)), /unit-price must be/],
    [items(item(0.001)), /unit-price must be/],
    [items(item(1, "B", { count: 0 })), /count must be/],
    [items(item(1, "B", { discount: 2 })), /at most 1\.00/],
    [items(item(1, "B", { discont: 1 })), /no member "discont"/],
    [items(item(1, "B", { name: "a\u001b[2J" })), /name must be one line/],
    [items(item(999_999_999_999, "B", { count: 1_000_000 })), /total is over/],
    [items(item(1, "Z")), /apply are: A, B, C, D/],
    [JSON.stringify(sale({ "fiscal-code": "1" })), /no member "fiscal-code"/],
    [JSON.stringify(sale({ "currency-type": "USD" })), /needs a conversion-rate/],
    [JSON.stringify(sale({ "conversion-rate": 2 })), /must be 1/],
    [JSON.stringify(sale({ "invoice-status": "02" })), /old-invoice-code/],
  ];
  for (const [body, cause] of cases) {
    const { http, desc } = await machine.send("POST", "invoices", body);
    assert.match(desc, cause);
    assert.equal(http, 400);
  }
  assert.equal((await machine.send("POST", "retire", "{}", {})).http, 415);
  assert.equal((await machine.get("invoices/x/1")).http, 400);
  assert.equal((await machine.get("retire")).http, 405);
  assert.deepEqual(commits, []);
});

Deno.test("a machine in the wrong state refuses and changes nothing", async () => {
  const cases = [[{ license: "100000000001" }, "NOT_INITIALISED"], [{ locked: "true" }, "LOCKED"]];
  for (const [settings, code] of cases) {
    await using machine = await startMachine(settings);
    const commits = machine.watchCommits();
    assert.equal((await machine.sell()).code, code);
    assert.deepEqual(commits, []);
  }
});

Deno.test("an invoice that cannot be stored is refused, and its number is not lost", async () => {
  await using machine = await startMachine();
  machine.board.saboteur = () => ({ kind: "unwritable", message: "full" });
  assert.equal((await machine.sell()).code, "STORAGE_FAILED");
  assert.equal((await machine.post("retire")).code, "STORAGE_FAILED");
  machine.board.saboteur = undefined;
  assert.equal((await declared(machine.sell()))["invoice-number"], "00000001");
});
