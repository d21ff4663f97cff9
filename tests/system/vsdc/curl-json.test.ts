import assert from "node:assert/strict";
import { execute, scratch, serve, solderlessJson } from "../../support/cli.ts";

const OWNER = { tin: "999991130", bhfId: "00" };
const SALE = "/trnsSales/saveSales";

async function curl(url, body) {
  const data = body ? ["-H", "Content-Type: application/json", "--data-binary", "@-"] : [];
  const { stdout } = await execute("curl", ["-s", "--noproxy", "*", url, ...data], { input: body });
  return stdout ? JSON.parse(stdout) : undefined;
}

const post = (device, path, body) =>
  curl(
    new URL(`/rraVsdc${path}`, device.port("http").url).href,
    JSON.stringify({ ...OWNER, ...body }),
  );

/** The figures of the API's published example, whose tax is rounded to francs. */
function sale(invcNo) {
  const line = (itemSeq, qty, taxAmt) => {
    const amounts = { prc: 3500, splyAmt: 3500 * qty, taxblAmt: 3500 * qty, totAmt: 3500 * qty };
    return { itemSeq, itemNm: `item ${itemSeq}`, bcd: null, qty, taxTyCd: "B", taxAmt, ...amounts };
  };
  return {
    ...{ invcNo, orgInvcNo: 0, custTin: "999991112", salesTyCd: "N", rcptTyCd: "S" },
    ...{ pmtTyCd: "01", salesSttsCd: "02", cfmDt: "20200127210300", salesDt: "20200127" },
    ...{ taxblAmtA: 0, taxblAmtB: 10500, taxRtA: 0, taxRtB: 18, taxAmtA: 0, taxAmtB: 1602 },
    ...{ totItemCnt: 2, totTaxblAmt: 10500, totTaxAmt: 1602, totAmt: 10500, rfdDt: null },
    receipt: { custTin: null, custMblNo: null, rptNo: 1, prchrAcptcYn: "N" },
    itemList: [line(1, 2, 1068), line(2, 1, 534)],
  };
}

Deno.test("curl takes a VSDC's JSON API from initialisation to a verified audit", async () => {
  using folder = scratch();
  const image = folder.file("shop.img");
  await solderlessJson(
    "create",
    "vsdc",
    image,
    "--set",
    `tin=${OWNER.tin}`,
    "--set",
    "activated=false",
  );
  let first;
  {
    await using offline = await serve("run", image);
    assert.equal((await post(offline, SALE, sale(1))).resultCd, "901");
    const { data } = await post(offline, "/initializer/selectInitInfo", { dvcSrlNo: "till" });
    assert.equal(data.info.tin, OWNER.tin);
    first = (await post(offline, SALE, sale(1))).data;
    assert.match(`${first.rcptSign} ${first.intrlData}`, /^[A-Z2-7]{16} [A-Z2-7]{26}$/);
    const unanswered = post(offline, SALE, sale(2));
    await offline.stop("SIGKILL");
    await unanswered;
  }

  await using authority = await serve("backend", "rwanda");
  const { url } = authority.ready;
  await using device = await serve("run", image, "--set", `rurl=${url}`);
  assert.deepEqual((await post(device, SALE, sale(1))).data, first);
  assert.equal((await post(device, SALE, sale(2))).data.totRcptNo, 2);
  const oversized = await post(device, SALE, { ...sale(3), remark: "x".repeat(2_000_000) });
  assert.equal(oversized.resultCd, "910");
  await post(device, "/stockMaster/saveStockMaster", { itemCd: "RW1NTXU0000002", rsdQty: 10 });
  await authority.next(({ command }) => command === "SEND_INVENTORY");
  const [audit] = (await curl(`${url}/audit`)).devices;
  assert.partialDeepStrictEqual(audit, { receipts: 2, verified: 2, findings: 0 });
  assert.equal((await curl(`${url}/records/SEND_RECEIPTITEM`)).rows.length, 4);
});
