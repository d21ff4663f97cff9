import assert from "node:assert/strict";
import { BOOLEAN, hexBytes, integer, JSON_VALUE, parseFields } from "../../firmware/fields.ts";

const FIELDS = {
  count: { summary: "", format: integer(1, 9), default: "3" },
  enabled: { summary: "", format: BOOLEAN },
  key: { summary: "", format: hexBytes(2), optional: true, secret: true },
};
const parse = (given) => parseFields("setting", FIELDS, given);

Deno.test("fields take defaults, and names and values in any letter case", () => {
  assert.deepEqual(parse({ ENABLED: "Yes", key: "0xaB cd" }), {
    count: 3,
    enabled: true,
    key: Uint8Array.of(0xab, 0xcd),
  });
});

Deno.test("a refusal names the field and what it takes, but never a secret", () => {
  assert.throws(() => parse({}), /setting enabled is required: give true or false/);
  assert.throws(() => parse({ count: "10" }), /count must be a whole number from 1 to 9, not "10"/);
  assert.throws(() => parse({ cuont: "1" }), /unknown setting "cuont"; did you mean count\?/);
  assert.throws(() => parse({ enabled: "1", key: "hunter2" }), /must be 2 bytes in hex$/);
});

Deno.test("JSON nested past the limit is refused, but brackets in strings do not count", () => {
  assert.equal(JSON_VALUE.parse("[".repeat(65) + "]".repeat(65)), undefined);
  assert.deepEqual(JSON_VALUE.parse(`["\\"${"[".repeat(99)}"]`), [`"${"[".repeat(99)}`]);
});
