import assert from "node:assert/strict";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { HttpClient } from "../../../host-tools/drivers/http.ts";
import { SAMPLE_BODIES } from "../../../host-tools/drivers/vsdc/json-samples.ts";
import { postJson } from "../../../host-tools/drivers/vsdc/json-till.ts";
import { authority, sale, TIN, vsdc } from "./xml-support.ts";

const INIT = "/initializer/selectInitInfo";
const SALE = "/trnsSales/saveSales";
const ONLINE = { rurl: "http://authority.invalid/" };
const [LINE] = SAMPLE_BODIES[SALE].itemList;

const bodyFor = (path, more) => ({ tin: TIN, bhfId: "00", ...SAMPLE_BODIES[path], ...more });
const call = (device, path, more) => postJson(device.port, path, bodyFor(path, more));
const codeOf = async (...parts) => (await call(...parts)).resultCd;

Deno.test("a new device refuses every call until it is initialised, once", async () => {
  await using device = await vsdc({ activated: "false" });
  const before = device.contents();
  for (const path of Object.keys(SAMPLE_BODIES).slice(1)) {
    assert.equal(await codeOf(device, path), "901", path);
  }
  assert.equal(await codeOf(device, INIT, { tin: "999999999" }), "901");
  assert.deepEqual(device.contents(), before);
  const { info } = (await call(device, INIT)).data;
  assert.partialDeepStrictEqual(info, { sdcId: "SDC007000001", signKey: null, lastSaleInvcNo: 0 });
  device.powerCycle();
  assert.equal(await codeOf(device, INIT), "902");
  assert.equal((await call(device, SALE)).data.mrcNo, info.mrcNo);
});

Deno.test("both protocols share the counters, and a resent sale gets its first answer", async () => {
  await using device = await vsdc();
  const first = await call(device, SALE, { invcNo: 5 });
  await device.ask("SEND_RECEIPT", sale(1));
  const training = await call(device, SALE, { invcNo: 5, salesTyCd: "T" });
  assert.partialDeepStrictEqual(training.data, { rcptNo: 1, totRcptNo: 3, rcptSign: "" });
  device.powerCycle();
  const before = device.contents();
  const again = await call(device, SALE, { invcNo: "5", taxblAmtB: "1180.00" });
  assert.deepEqual(again.data, first.data);
  assert.equal(await codeOf(device, SALE, { invcNo: 5, cfmDt: "20260302100001" }), "994");
  assert.equal(await codeOf(device, SALE, { invcNo: 5, itemList: [{ ...LINE, qty: 3 }] }), "994");
  assert.deepEqual(device.contents(), before);
  const refund = await call(device, SALE, { invcNo: 6, rcptTyCd: "R", orgInvcNo: 5 });
  assert.partialDeepStrictEqual(refund.data, { rcptNo: 3, totRcptNo: 4 });
  assert.equal((await call(device, INIT)).data.info.lastSaleInvcNo, 6);
});

Deno.test("a bad sale is refused by name, and changes nothing", async () => {
  await using device = await vsdc();
  const before = device.contents();
  const lines = (...changes) => ({ itemList: changes.map((change) => ({ ...LINE, ...change })) });
  const cases = [
    [{ bhfId: "01" }, "901", /bhfId 00/],
    [{ invcNo: null }, "910", /invcNo is missing/],
    [{ invcNo: [1] }, "910", /invcNo must be/],
    [{ cfmDt: "20260230100000" }, "910", /cfmDt must be/],
    [{ taxAmtB: 180.004 }, "910", /taxAmtB must be/],
    [{ taxRtB: 16 }, "910", /tax rate 2 is 18.00/],
    [{ totAmt: 1360 }, "910", /totAmt is 1360.00/],
    [{ totItemCnt: 2 }, "910", /itemList has 1/],
    [{ salesTyCd: "P", rcptTyCd: "R" }, "910", /pro forma/],
    [{ rcptTyCd: "R", orgInvcNo: 9 }, "922", /9 is not/],
    [{ itemList: [null] }, "910", /itemList\[0\] must be an object/],
    [lines({ prc: null }), "910", /itemList\[0\].prc is missing/],
    [lines({ itemNm: "a\0" }), "910", /printable/],
    [lines({ taxTyCd: "A" }), "910", /lines of group A/],
    [lines({}, {}), "910", /repeats itemSeq 1/],
    [lines(...Array(2001).fill({})), "910", /1 to 2000/],
  ];
  for (const [change, code, message] of cases) {
    const { resultCd, resultMsg, data } = await call(device, SALE, change);
    assert.deepEqual([resultCd, data], [code, null], resultMsg);
    assert.match(resultMsg, message);
  }
  assert.deepEqual(device.contents(), before);
});

Deno.test("what is no JSON call gets a result code too", async () => {
  await using device = await vsdc();
  const before = device.contents();
  async function send(body, { method = "POST", path = SALE, type = "application/json" } = {}) {
    const options = { body, headers: { "content-type": type } };
    const response = await new HttpClient(device.port).request(method, path, options);
    return `${response.status} ${JSON.parse(decodeUtf8(response.body)).resultCd}`;
  }
  for (const body of ["{", "[]", "[".repeat(100_000)]) assert.equal(await send(body), "400 910");
  assert.equal(await send(""), "200 911");
  assert.equal(await send("{}", { type: "text/plain" }), "415 900");
  assert.equal(await send("", { method: "GET" }), "405 912");
  assert.equal(await send("{}", { path: "/nothing" }), "404 910");
  assert.deepEqual(device.contents(), before);
  const marked = `\uFEFF${JSON.stringify(bodyFor(SALE))}`;
  assert.equal(await send(marked, { path: `/rraVsdc/${SALE.toUpperCase()}` }), "200 000");
});

Deno.test("a full or faulty device says so", async () => {
  await using full = await vsdc({ capacity: "1" });
  assert.equal(await codeOf(full, SALE), "000");
  assert.equal(await codeOf(full, SALE, { invcNo: 2 }), "899");
  assert.equal(await codeOf(full, SALE), "000");
  await using faulty = await vsdc({ fault: "memory" });
  assert.equal(await codeOf(faulty, INIT), "899");
});

Deno.test("items and stock movements come back, if they were saved since lastReqDt", async () => {
  await using device = await vsdc();
  for (
    const [save, select, name, saved] of [
      ["/items/saveItems", "/items/selectItems", "itemList", { itemNm: "Tea", dftPrc: 590 }],
      ["/stock/saveStockItems", "/stock/selectStockItems", "stockList", { itemList: [LINE] }],
    ]
  ) {
    assert.equal(await codeOf(device, select), "001");
    await call(device, save);
    await call(device, save);
    const list = (await call(device, select)).data[name];
    assert.equal(list.length, 1);
    assert.partialDeepStrictEqual(list[0], saved);
    assert.equal(await codeOf(device, select, { lastReqDt: "20990101000000" }), "001");
  }
});

Deno.test("records reach the authority after an outage, and its own come back", async () => {
  await using device = await vsdc(ONLINE);
  const office = await authority();
  const invoice = { invId: 251, bhfId: "00" };
  await office.post("/records/RECV_PURCHASE", { ...invoice, refId: 2, totTaxB: "96101.70" });
  await office.post(
    "/records/RECV_PURCHASEITEM",
    [10, 9].map((itemSeq) => ({ ...invoice, itemSeq })),
  );
  await office.post("/records/RECV_IMPORT_ITEM", {
    operationCd: 7,
    dclrtDate: 20160826,
    itemSeq: 1,
  });
  assert.equal(await codeOf(device, "/code/selectCodes"), "894");
  const itemNm = 'Thé <b> & "co"';
  await call(device, SALE, {
    receipt: { custMblNo: "0788000000" },
    itemList: [{ ...LINE, itemNm }],
  });
  for (const path of Object.keys(SAMPLE_BODIES)) await call(device, path);
  device.powerCycle();
  await device.relay(office.answer);

  const sent = {
    RECEIPT: { invId: "1", bcncPhone: "0788000000", totTax: "180.00" },
    RECEIPTITEM: { invId: "1", itemNm, untpc: "590" },
    PURCHASE: { invId: "1", ocde: "20260302", totTaxablAmtB: "1180" },
    PURCHASEITEM: { invId: "1", qty: "2" },
    ITEM: { itemNm: "Tea", dfltDlUntpc: "590" },
    IMPORT_ITEM: { approvalStatusCd: "3" },
    INVENTORY: { itemClsCd: "5000000000", qty: "8" },
  };
  for (const [kind, row] of Object.entries(sent)) {
    assert.partialDeepStrictEqual((await office.get(`/records/SEND_${kind}`)).rows, [row]);
  }
  const data = async (path) => (await call(device, path)).data;
  const taxTypes = (await data("/code/selectCodes")).clsList.find(({ cdCls }) => cdCls === "04");
  assert.deepEqual(taxTypes.dtlList.map(({ cd }) => cd), ["A", "B", "C", "D"]);
  const [purchase] = (await data("/trnsPurchase/selectTrnsPurchaseSales")).saleList;
  assert.partialDeepStrictEqual(purchase, { spplrInvcNo: 2, taxAmtB: 96101.7 });
  assert.deepEqual(purchase.itemList.map(({ itemSeq }) => itemSeq), [9, 10]);
  assert.equal((await data("/imports/selectImportItems")).itemList[0].taskCd, "7");
  assert.equal((await data("/items/selectItems")).itemList.length, 1);
});
