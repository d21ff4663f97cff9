import assert from "node:assert/strict";
import { device as sdc } from "../../../../devices/sdc/mod.ts";
import { device as vsdc } from "../../../../devices/vsdc/mod.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { driver as sdcDriver } from "../../../../host-tools/drivers/sdc/mod.ts";
import { driver as vsdcDriver } from "../../../../host-tools/drivers/vsdc/mod.ts";
import { scratch } from "../../../support/cli.ts";
import { simulate } from "../../../support/simulation.ts";

/** The specification's example of a sale, with a void added. */
const BASKET = JSON.stringify([
  { name: "Bread", price: 1000, tax: "A", category: "Bakery" },
  { name: "Cheese", code: "CH", price: 33600, quantity: 0.2, discount: 25 },
  { name: "Cola", price: 1800, void: true },
  { name: "Gum", price: 60, quantity: 5 },
]);
const GUM = JSON.stringify([{ name: "Gum", price: 60 }]);

async function shop(device = sdc, { operations } = sdcDriver) {
  const [folder, simulation] = [scratch(), await simulate(device)];
  const book = folder.file("till.book");
  async function call(name, given) {
    const values = parseFields("argument", operations[name].parameters, { book, ...given });
    return await operations[name].run(simulation, values);
  }
  async function close() {
    await simulation[Symbol.asyncDispose]();
    folder[Symbol.dispose]();
  }
  return { book, call, board: simulation.board, [Symbol.asyncDispose]: close };
}

for (const [device, driver] of [[sdc, sdcDriver], [vsdc, vsdcDriver]]) {
  Deno.test(`the ${device.name} till reports a day with all seven labels`, async () => {
    await using till = await shop(device, driver);
    const { call } = till;
    await call("cash", { amount: "5000" });
    await call("stock", { item: "Gum", quantity: "10" });
    const sold = [await call("sell", { items: BASKET, "client-phone": "0788000000" })];
    assert.match(sold[0].text, /Client phone: 0788000000/);
    const kinds = ["normal true", "copy false", "copy true", "training false", "training true"];
    for (const [type, refund] of [...kinds, "proforma false"].map((kind) => kind.split(" "))) {
      sold.push(await call("sell", { items: GUM, type, refund, payment: "card" }));
    }
    assert.equal(
      sold.map(({ label, number }) => label + number).join(),
      "NS1,NR2,CS1,CR2,TS1,TR2,PS1",
    );
    await call("cash", { amount: "-200" });

    const { text, ...figures } = await call("x-report");
    assert.deepEqual(figures, {
      sales: {
        receipts: 1,
        total: "6340.00",
        categories: { Bakery: "1000.00" },
        taxable: { "A-0.00%": "1000.00", "B-18.00%": "5340.00" },
        taxes: { "A-0.00%": "0.00", "B-18.00%": "814.58" },
        payments: { CASH: "6340.00" },
      },
      refunds: {
        receipts: 1,
        total: "60.00",
        categories: {},
        taxable: { "B-18.00%": "60.00" },
        taxes: { "B-18.00%": "9.15" },
        payments: { CARD: "60.00" },
      },
      copies: { receipts: 2, total: "120.00" },
      training: { receipts: 2, total: "120.00" },
      proforma: { receipts: 1, total: "60.00" },
      openingDeposit: "5000.00",
      laterDeposits: "0.00",
      withdrawals: "200.00",
      itemsSold: 3,
      discounts: "1680.00",
      voids: "1800.00",
      incompleteSales: 0,
    });
    assert.match(text, /TIN: 123456789.*X DAILY REPORT.*TAX B-18.00% +814.58/s);
    assert.partialDeepStrictEqual(await call("z-report"), { number: 1, ...figures });
    assert.equal((await call("x-report")).sales.receipts, 0);

    const plu = await call("plu-report");
    assert.deepEqual(plu.items.map((item) => Object.values(item).join()), [
      "1,Bread,Bread,1000.00,A-0.00%,1.00,1000.00,",
      "2,CH,Cheese,33600.00,B-18.00%,0.20,5040.00,",
      "3,Gum,Gum,60.00,B-18.00%,4.00,240.00,6.00",
    ]);
    assert.equal((await call("plu-report")).total, "0.00");
    assert.equal((await call("plu-report", { from: "02/03/2026 00:00:00" })).total, "6280.00");
    assert.equal((await call("plu-report", { to: "01/03/2026 23:59:59" })).total, "0.00");
  });
}

Deno.test("a VSDC's signed receipt has the QR text of 7.24.7", async () => {
  await using till = await shop(vsdc, vsdcDriver);
  const { qr, internalData, signature } = await till.call("sell");
  assert.equal(qr, `02032026#100000#SDC007000001#1#${internalData}#${signature}`);
  assert.equal((await till.call("sell", { type: "training" })).qr, null);
});

Deno.test("a sale is incomplete until it is resumed, and then counts once", async () => {
  await using till = await shop();
  await till.call("sell");
  till.board.powerOff();
  await assert.rejects(till.call("sell"), /time="02\/03\/2026 10:00:00" number=2/);
  assert.equal((await till.call("x-report")).incompleteSales, 1);
  till.board.powerOn();
  const attempt = { resume: "true", number: "2", time: "02/03/2026 10:00:00" };
  await till.call("sell", attempt);
  await till.call("sell", attempt);
  const report = await till.call("x-report");
  assert.partialDeepStrictEqual(report, { incompleteSales: 0, sales: { receipts: 2 } });
});

Deno.test("goods that are not in stock are neither sold nor taken out", async () => {
  await using till = await shop();
  await till.call("stock", { item: "Gum", quantity: "4" });
  await assert.rejects(till.call("sell", { items: BASKET }), /only 4.00 of "Gum"/);
  await assert.rejects(till.call("stock", { item: "Gum", quantity: "-5" }), /only 4.00/);
  assert.equal((await till.call("sell", { items: GUM })).totalCounter, 1);
});

Deno.test("an edited book is read, and another file is left alone", async () => {
  await using till = await shop();
  await assert.rejects(till.call("x-report"), /cannot read/);
  await till.call("sell");
  const edited = `\uFEFF${Deno.readTextFileSync(till.book).trim().replaceAll("\n", "\r\n")}`;
  Deno.writeFileSync(
    till.book,
    new Uint8Array(Uint16Array.from(edited, (c) => c.charCodeAt(0)).buffer),
  );
  await till.call("sell");
  assert.equal((await till.call("x-report")).sales.receipts, 2);
  Deno.writeTextFileSync(till.book, '{"kind":"cash",}\n');
  await assert.rejects(till.call("sell"), /on line 1, the entry is not JSON/);
  Deno.writeTextFileSync(till.book, '{"kind":"cash"}\n');
  await assert.rejects(till.call("sell"), /not a till's book: on line 1, the entry.amount/);
  assert.equal(Deno.readTextFileSync(till.book), '{"kind":"cash"}\n');
});
