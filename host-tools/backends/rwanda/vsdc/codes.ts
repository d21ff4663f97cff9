/** The code lists that a new authority starts with: a sample, in the classes that 24.8 cites. */

import type { Row } from "../../../../devices/vsdc/rows.ts";

const LISTS = [
  ["4", "Tax Type", { A: "A-EX", B: "B-18.00%", C: "C", D: "D" }],
  ["10", "Quantity Unit", { U: "Piece", KG: "Kilogram", LTR: "Litre" }],
  ["17", "Packaging Unit", { BE: "Bundle", JY: "Jerrycan" }],
  ["38", "Receipt Type", { S: "Sale", R: "Refund" }],
] as const;

export const CODE_CLASSES: readonly Row[] = LISTS.map(([codeCls, codeClsNm]) => (
  { codeCls, codeClsNm, useYn: "Y" }
));

export const CODES: readonly Row[] = LISTS.flatMap(([codeCls, , names]) =>
  Object.entries(names).map(([code, codeNm]) => ({ codeCls, code, codeNm, useYn: "Y" }))
);
