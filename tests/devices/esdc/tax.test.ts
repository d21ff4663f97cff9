import assert from "node:assert/strict";
import { toUnits } from "../../../devices/esdc/amounts.ts";
import { parseTime, SANDBOX_TAX_GROUP } from "../../../devices/esdc/configuration.ts";
import { assess } from "../../../devices/esdc/tax.ts";

const item = (totalAmount, labels, quantity = 1) => ({
  totalAmount,
  labels: [...labels],
  quantity,
});
const taxesOf = (...items) =>
  Object.fromEntries(
    assess(items, SANDBOX_TAX_GROUP).taxItems.map((tax) => [tax.label, tax.amount]),
  );

Deno.test("taxes match the amounts that TaxCore's sandbox and sample code give", () => {
  assert.deepEqual(taxesOf(item(68.46, "A")), { A: 5.6527 });
  assert.deepEqual(taxesOf(item(730, "F")), { F: 72.3423 });
  assert.deepEqual(taxesOf(item(240, "E")), { E: 13.5849 });
});

Deno.test("tax by quantity comes off first, then tax on the total, then tax on the net", () => {
  // A net of 100 bears 9 and 6, the 115 bears 2.3, and three units bear 1.5.
  assert.deepEqual(taxesOf(item(118.8, "ATEP", 3)), { P: 1.5, T: 2.3, A: 9, E: 6 });
});

Deno.test("each item is rounded, then added up by label for the till and by category for the card", () => {
  const { amount, taxItems, categories } = assess(
    [item(68.46, "A"), item(68.46, "A"), item(119, "Ж"), item(5, "B")],
    SANDBOX_TAX_GROUP,
  );
  assert.equal(amount, 2_609_200n);
  assert.deepEqual(taxItems.map((tax) => tax.amount), [11.3054, 19, 0]);
  assert.deepEqual([...categories], [[6, 303_054n]]);
});

Deno.test("amounts are rounded as they were written, with halves going up", () => {
  const amounts = [1.00005, 0.1 + 0.2, 4e-7, 0, 99_999_999_998.9999];
  assert.deepEqual(amounts.map(toUnits), [10_001n, 3000n, 0n, 0n, 999_999_999_989_999n]);
});

Deno.test("times are read with any offset or none, and impossible days are refused", () => {
  const noon = Date.UTC(2026, 2, 2, 12);
  for (
    const text of ["2026-03-02T13:00:00.0000000+01:00", "2026-03-02 12:00:00Z", "2026-03-02T14:00"]
  ) {
    assert.equal(parseTime(text, 7_200_000), noon);
  }
  for (const text of ["2026-02-30T00:00Z", "2026-13-01", "2026-03-02T25:00", "March"]) {
    assert.equal(parseTime(text), undefined);
  }
});
