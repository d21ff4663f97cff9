import assert from "node:assert/strict";
import {
  decimal,
  divideRounding,
  formatDecimal,
  parseDecimal,
} from "../../../firmware/codec/decimal.ts";

Deno.test("decimals go to text and back exactly", () => {
  for (
    const [value, text] of [
      [0, "0.00"],
      [-5, "-0.05"],
      [115, "1.15"],
      [Number.MAX_SAFE_INTEGER, "90071992547409.91"],
    ]
  ) assert.deepEqual([formatDecimal(value), parseDecimal(text)], [text, value]);
});

Deno.test("places and the separator can be chosen", () => {
  assert.deepEqual([formatDecimal(5354, 3, ","), formatDecimal(7, 0)], ["5,354", "7"]);
  assert.deepEqual([parseDecimal("18"), parseDecimal("1.5", 3)], [1800, 1500]);
});

Deno.test("minus zero is zero", () => {
  assert.equal(parseDecimal("-0.00"), 0);
});

Deno.test("what is no decimal, or would need rounding, is refused", () => {
  for (const text of ["", ".5", "1.", "1,00", "1e3", " 1", "+1", "1.005", "90071992547409.92"]) {
    assert.equal(parseDecimal(text), undefined, text);
  }
});

Deno.test("a bounded decimal includes its bounds, and names them", () => {
  const { parse, expects } = decimal(0, 99_99);
  assert.deepEqual(["-0.01", "0", "99.99", "100"].map(parse), [undefined, 0, 9999, undefined]);
  assert.equal(expects, "a number from 0.00 to 99.99");
});

Deno.test("a bigint keeps the digits that a number would lose", () => {
  assert.equal(formatDecimal(2n ** 56n - 1n, 4), "7205759403792.7935");
  assert.equal(formatDecimal(-5n), "-0.05");
});

Deno.test("a division rounds to the nearest, and a half goes up", () => {
  assert.deepEqual([0n, 14n, 15n, 25n].map((value) => divideRounding(value, 10n)), [
    0n,
    1n,
    2n,
    3n,
  ]);
});
