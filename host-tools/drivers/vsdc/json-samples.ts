import type { JsonObject } from "../../../bus/net/api.ts";

const SINCE = { lastReqDt: "20000101000000" };
const TEA = { itemCd: "RW2NTU0000001", itemClsCd: "5000000000", itemNm: "Tea", taxTyCd: "B" };
const TRADE = {
  totItemCnt: 1,
  taxblAmtB: 1180,
  taxRtB: 18,
  taxAmtB: 180,
  totTaxblAmt: 1180,
  totTaxAmt: 180,
  totAmt: 1180,
  itemList: [{ itemSeq: 1, ...TEA, qty: 2, prc: 590, taxblAmt: 1180, taxAmt: 180, totAmt: 1180 }],
};

/** A body for each call of the JSON API, without `tin` and `bhfId`, in the order of a till's day. */
export const SAMPLE_BODIES: Readonly<Record<string, JsonObject>> = {
  "/initializer/selectInitInfo": { dvcSrlNo: "sample-till" },
  "/code/selectCodes": SINCE,
  "/itemClass/selectItemsClass": SINCE,
  "/items/saveItems": { ...TEA, dftPrc: 590, useYn: "Y" },
  "/items/selectItems": SINCE,
  "/imports/selectImportItems": SINCE,
  "/imports/updateImportItems": {
    taskCd: "1",
    dclDe: "20260302",
    itemSeq: 1,
    imptItemSttsCd: "3",
    ...TEA,
  },
  "/trnsPurchase/selectTrnsPurchaseSales": SINCE,
  "/trnsPurchase/savePurchases": { invcNo: 1, pchsDt: "20260302", ...TRADE },
  "/trnsSales/saveSales": {
    invcNo: 1,
    salesTyCd: "N",
    rcptTyCd: "S",
    cfmDt: "20260302100000",
    ...TRADE,
  },
  "/stock/saveStockItems": { sarNo: 1, sarTyCd: "11", ocrnDt: "20260302", ...TRADE },
  "/stock/selectStockItems": SINCE,
  "/stockMaster/saveStockMaster": { itemCd: TEA.itemCd, rsdQty: 8 },
};
