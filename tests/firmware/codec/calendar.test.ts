import assert from "node:assert/strict";
import { dateFormat, DAY, HOUR, startOfDay } from "../../../firmware/codec/calendar.ts";

const LOCAL = dateFormat("DD/MM/YYYY hh:mm:ss", 2 * HOUR);

Deno.test("a date is written and read in its zone", () => {
  const time = Date.parse("2024-02-28T22:30:05Z");
  assert.equal(LOCAL.format(time + 999), "29/02/2024 00:30:05");
  assert.equal(LOCAL.parse("29/02/2024 00:30:05"), time);
});

Deno.test("a layout without a time means midnight", () => {
  assert.equal(dateFormat("YYYYMMDD", -HOUR).parse("20260302"), Date.parse("2026-03-02T01:00Z"));
});

Deno.test("days that do not exist and text out of layout are refused", () => {
  for (
    const text of [
      "29/02/2026 00:00:00",
      "31/04/2026 00:00:00",
      "01/13/2026 00:00:00",
      "01/01/2026 24:00:00",
      "01-01-2026 00:00:00",
      "1/1/2026 00:00:00",
      "01/01/2026 00:00:00 ",
      "",
    ]
  ) assert.equal(LOCAL.parse(text), undefined, text);
});

Deno.test("a day starts at the zone's midnight, before 1970 too", () => {
  for (const midnight of ["2026-03-02T00:00+02:00", "1969-07-20T00:00+02:00"].map(Date.parse)) {
    const starts = [-1, 0, DAY - 1].map((offset) => startOfDay(midnight + offset, 2 * HOUR));
    assert.deepEqual(starts, [midnight - DAY, midnight, midnight]);
  }
});
