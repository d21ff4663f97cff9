import assert from "node:assert/strict";
import { canonicalJson } from "../../../devices/fdm/canonical-json.ts";

Deno.test("members are sorted at every level, items are not, and there is no white space", () => {
  const value = { b: [2, 1, { z: null, y: true }], a: "x y", B: {}, ab: [], gone: undefined };
  assert.equal(canonicalJson(value), '{"B":{},"a":"x y","ab":[],"b":[2,1,{"y":true,"z":null}]}');
});

Deno.test("names sort by code point, not as numbers or UTF-16 units", () => {
  assert.equal(
    canonicalJson({ "\u{1F600}": 4, "\uFB33": 3, 9: 2, 10: 1 }),
    String.raw`{"10":1,"9":2,"\uFB33":3,"\uD83D\uDE00":4}`,
  );
});

Deno.test("numbers have no exponent, no trailing zero and no minus zero", () => {
  assert.equal(
    canonicalJson(JSON.parse("[12.50, 1.0, -0.0, 1E2, 1e-4, 1e-7, -1.25e-7, 1e21, -1.5e22]")),
    "[12.5,1,0,100,0.0001,0.0000001,-0.000000125,1000000000000000000000,-15000000000000000000000]",
  );
});

Deno.test("all but printable ASCII is escaped, in the shortest form and in upper case", () => {
  assert.equal(
    canonicalJson('"\\/\b\f\n\r\t\x00\x1f ~\x7fé€\u{1F37A}'),
    '"\\"\\\\/\\b\\f\\n\\r\\t\\u0000\\u001F ~\\u007F\\u00E9\\u20AC\\uD83C\\uDF7A"',
  );
});

Deno.test("every UTF-16 unit comes back through another parser", () => {
  const text = Array.from({ length: 0x10000 }, (_, unit) => String.fromCharCode(unit)).join("");
  assert.match(canonicalJson(text), /^[ -~]+$/);
  assert.equal(JSON.parse(canonicalJson(text)), text);
});

Deno.test("what JSON cannot hold is never signed as something else", () => {
  for (const value of [NaN, Infinity, 1n, [undefined]]) {
    assert.throws(() => canonicalJson(value), /no form in JSON/);
  }
});
