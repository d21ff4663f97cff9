import assert from "node:assert/strict";
import { MUTATION_NAMES } from "../../../devices/fdm/mutations.ts";
import { findViolation } from "../../../devices/fdm/validation/mod.ts";
import { exampleRequest } from "./examples.ts";

const LINE = "transaction.transactionLines[0]";
const PRODUCT = `${LINE}.mainProduct`;
const CHANGE = {
  groupingId: 1,
  id: "1",
  name: "Happy hour",
  scope: "LINE",
  type: "PUBLIC",
  amount: 0,
};

const dataOf = (mutation) => exampleRequest(mutation).variables.data;
const place = (type, costCenter) => ({ id: "1", type, reference: "lunch", costCenter });

/** Checks a mutation's example after setting each path in `changes`. */
function check(changes, mutation = "signSale") {
  const data = dataOf(mutation);
  for (const [path, value] of Object.entries(changes)) {
    const steps = path.match(/\w+/g);
    const last = steps.pop();
    steps.reduce((object, step) => object[step], data)[last] = value;
  }
  return findViolation(mutation, data);
}

function accepts(path, ...values) {
  for (const value of values) assert.equal(check({ [path]: value }), undefined);
}

function assertFault(violation, field, problem) {
  assert.equal(violation?.field, field);
  assert.match(violation.message, problem);
}

function refuses(path, problem, ...values) {
  for (const value of values) assertFault(check({ [path]: value }), path, problem);
}

function* leaves(value, path = "") {
  if (typeof value !== "object") return yield [path.slice(1), value];
  for (const [name, member] of Object.entries(value)) {
    yield* leaves(member, Array.isArray(value) ? `${path}[${name}]` : `${path}.${name}`);
  }
}

Deno.test("a placeholder for an employee is refused with the field and the expected length", () => {
  assert.deepEqual(check({ employeeId: "undefined" }), {
    field: "employeeId",
    message: "signSale: employeeId must have 11 characters, not 9",
  });
});

Deno.test("every string and number of every example has a rule, which names its path", () => {
  const isEnum = /(language|Medium|[tT]ype|[lL]abel|Reason|Method|inOut)$/;
  for (const mutation of MUTATION_NAMES) {
    for (const [path, value] of leaves(dataOf(mutation))) {
      if (isEnum.test(path)) continue;
      const spoiled = typeof value === "string" ? `${value} ` : 2e9;
      assert.equal(check({ [path]: spoiled }, mutation)?.field, path);
    }
  }
});

Deno.test("identifiers: the official samples pass, and wrong forms and check digits do not", () => {
  accepts("vatNo", "BE0000000097", "BE0499999960", "BE0308357159");
  refuses("vatNo", /BE and 10 digits/, "be0000000097", "BE2000000042");
  refuses("vatNo", /check digits 97, not 00/, "BE0000000000");
  accepts("estNo", "2000000042", "8789456149");
  refuses("estNo", /first from 2 to 8/, "0000000097", "9000000042");
  refuses("estNo", /check digits 42, not 43/, "2000000043");
  accepts("employeeId", "00000000097", "00000000029", "75061189731", "75061189702", "84022899837");
  refuses("employeeId", /check digits 97 or 29, not 98/, "00000000098");
  refuses("employeeId", /11 digits/, "0000000009x");
  accepts("posId", "CFOD0010000001");
  refuses("posId", /upper-case/, "cpos0031234567");
  refuses("posId", /14 characters, not 13/, "CPOS003123456");
  refuses("bookingPeriodId", /lower case/, "3F2B8C1E-5D47-4A9B-8E60-7C1D2A4B9F03");
  accepts("posFiscalTicketNo", 1, 999999999);
  refuses("posFiscalTicketNo", /from 1 to 999999999/, 0, 1e9);
});

Deno.test("text is measured in characters, and has no white space at its ends", () => {
  accepts("deviceId", "x", "Crème brûlée", "🍺".repeat(600));
  refuses("deviceId", /1 to 600 characters/, "", "x".repeat(601));
  refuses("deviceId", /white space/, " x", "x\n", "x\u00a0");
  refuses("posSwVersion", /1 to 36/, "1".repeat(37));
  accepts(`${PRODUCT}.gtin`, null, "12345678", "1".repeat(20));
  refuses(`${PRODUCT}.gtin`, /8 to 20/, "1234567", "1".repeat(21));
  accepts("terminalId", null, undefined);
  accepts("financials[0].provider", "");
});

Deno.test("a message quotes little of a value, and no control character", () => {
  const { message } = check({ bookingDate: `\x1b[2J\x9b${"x".repeat(9999)}` });
  assert.match(message, /^[ -~]{1,150}$/);
});

Deno.test("dates must exist, and times be RFC 3339 with a fraction of any length", () => {
  accepts("bookingDate", "2024-02-29");
  refuses("bookingDate", /YYYY-MM-DD/, "2026-02-29", "2026-3-14", "2026-03-14T00:00:00Z");
  accepts(
    "posDateTime",
    ...["", ".1", ".000", ".1234567", `.${"9".repeat(30)}`].map((fraction) =>
      `2026-03-29T01:59:59${fraction}+01:00`
    ),
  );
  refuses(
    "posDateTime",
    /RFC 3339/,
    "2026-03-14T12:00:00",
    "2026-03-14 12:00:00+01:00",
    "2026-03-14T12:00:00.+01:00",
    "2026-03-14T24:00:00+01:00",
    "2026-02-30T12:00:00+01:00",
    "2026-03-14T12:00:00+0100",
  );
});

Deno.test("the offset is Brussels's: one hour is skipped in March, and one repeats in October", () => {
  accepts(
    "posDateTime",
    "2026-03-29T03:00:00+02:00",
    "2026-10-25T02:30:00+02:00",
    "2026-10-25T02:30:00+01:00",
  );
  refuses(
    "posDateTime",
    /Brussels's offset at that moment/,
    "2026-03-29T02:30:00+01:00",
    "2026-03-29T02:30:00+02:00",
    "2026-10-25T03:00:00+02:00",
  );
  refuses(
    "posDateTime",
    /moment, \+02:00, not/,
    "2026-07-01T12:00:00+01:00",
    "2026-07-01T12:00:00Z",
    "2026-07-01T12:00:00-02:00",
  );
});

Deno.test("the offset rule agrees with the time zone database at each change from 1996 to 2060", () => {
  const data = dataOf("signWorkIn");
  let moment = Temporal.ZonedDateTime.from("1996-01-01T00:00[Europe/Brussels]");
  while ((moment = moment.getTimeZoneTransition("next")).year <= 2060) {
    for (const time of [moment, moment.subtract({ nanoseconds: 1 })]) {
      const posDateTime = time.toString({ timeZoneName: "never" });
      assert.equal(findViolation("signWorkIn", { ...data, posDateTime }), undefined);
    }
  }
});

Deno.test("a reference's time is in UTC", () => {
  const at = (time) => check({ "fdmRef.fdmDateTime": time }, "signCopy");
  assert.equal(at("2024-07-29T11:00:08.000Z"), undefined);
  assertFault(at("2024-07-29T13:00:08+02:00"), "fdmRef.fdmDateTime", /end in Z/);
});

Deno.test("amounts are whole cents, and quantities and unit prices have four decimals", () => {
  accepts("financials[0].amount", 0, 0.07, 1.15, -4.35, 8.2, 999999999.99);
  refuses("financials[0].amount", /multiple of 0.01,/, 1.005, 0.1 + 0.2, 1e-9);
  accepts(`${PRODUCT}.quantity`, 0, 0.0001, 1.0005, 1245.4789);
  refuses(`${PRODUCT}.quantity`, /multiple of 0.0001,/, 0.00005, 1 / 3);
  refuses(`${PRODUCT}.unitPrice`, /multiple of 0.0001,/, 4.50001);
});

Deno.test("totals are exact sums, with price changes", () => {
  refuses(`${LINE}.lineTotal`, /must be 9.00, the sum of .*, not 9.01/, 9.01);
  refuses("transaction.transactionTotal", /must be 33.50, .*, not 33.49/, 33.49);
  const priceChanges = [{ ...CHANGE, amount: 0.2 }];
  assert.equal(
    check({
      [`${PRODUCT}.vats`]: [{ label: "A", price: 0.1, priceChanges }],
      [`${LINE}.lineTotal`]: 0.3,
      "transaction.transactionTotal": 24.8,
    }),
    undefined,
  );
  accepts("transaction", { transactionLines: [], transactionTotal: 0 });
});

Deno.test("a negative quantity needs a reason", () => {
  const refund = { [`${PRODUCT}.quantity`]: -2 };
  assertFault(check(refund), `${PRODUCT}.negQuantityReason`, /quantity is negative/);
  assert.equal(check({ ...refund, [`${PRODUCT}.negQuantityReason`]: "REFUND" }), undefined);
});

Deno.test("a product has at most 5 VAT parts, and each at most 99 price changes", () => {
  const changes = `${PRODUCT}.vats[0].priceChanges`;
  refuses(`${PRODUCT}.vats`, /at most 5 items, not 6/, Array(6).fill({ label: "A", price: 1.5 }));
  accepts(changes, null, [], Array(99).fill(CHANGE), [{ ...CHANGE, groupingId: null }]);
  refuses(changes, /at most 99/, Array(100).fill(CHANGE));
  assertFault(
    check({ [changes]: [{ ...CHANGE, groupingId: 0 }] }),
    `${changes}[0].groupingId`,
    /above 0/,
  );
});

Deno.test("only a composite product has parts, and they carry its VAT", () => {
  const part = dataOf("signSale").transaction.transactionLines[0].mainProduct;
  const composite = { [`${LINE}.lineType`]: "COMPOSITE_PRODUCT" };
  const withParts = { ...composite, [`${LINE}.subProducts`]: [part] };
  refuses(`${LINE}.subProducts`, /null in a SINGLE_PRODUCT/, [], [part]);
  assertFault(check(composite), `${LINE}.subProducts`, /must list the parts/);
  assertFault(check(withParts), `${PRODUCT}.vats`, /must be empty/);
  assert.equal(check({ ...withParts, [`${PRODUCT}.vats`]: [] }), undefined);
});

Deno.test("cost centres have two levels at most, and a chair needs a table", () => {
  accepts("costCenter", null, place("TABLE", place("CHAIR")), place("ROOM", place("TABLE")));
  refuses("costCenter", /TABLE/, place("CHAIR"), place("ROOM", place("CHAIR")));
  const deep = place("ROOM", place("TABLE", place("CHAIR")));
  assertFault(check({ costCenter: deep }), "costCenter.costCenter.costCenter", /two levels/);
  const chair = { [`${LINE}.costCenter`]: place("CHAIR") };
  assert.equal(check(chair), undefined);
  assertFault(check({ ...chair, costCenter: null }), `${LINE}.costCenter`, /TABLE/);
});

Deno.test("a transfer has two sides, and is never many to many", () => {
  const [item] = dataOf("signCostCenterChange").transfer.to;
  const move = (from, to) =>
    check(
      { transfer: { from: Array(from).fill(item), to: Array(to).fill(item) } },
      "signCostCenterChange",
    );
  assert.deepEqual([move(1, 3), move(3, 1)], [undefined, undefined]);
  assertFault(move(2, 3), "transfer", /one item in from or in to, not 2 and 3/);
  assertFault(move(1, 0), "transfer.to", /at least one/);
});

Deno.test("a payment may be in a foreign currency, but its rounding may not", () => {
  const path = "financials[0].foreignCurrency";
  const dinars = { amount: 11.125, iso: "KWD" };
  accepts(path, dinars);
  assertFault(check({ [path]: { ...dinars, iso: "kwd" } }), `${path}.iso`, /upper-case/);
  assertFault(check({ [path]: dinars, "financials[0].amountType": "ROUNDING" }), path, /ROUNDING/);
});
