import assert from "node:assert/strict";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { parseXml } from "../../../firmware/codec/xml.ts";
import { Dice } from "../../../host-tools/fuzz/dice.ts";
import { tamperWithBody } from "../../../host-tools/fuzz/documents.ts";
import { outlineJson, outlineXml } from "../../../host-tools/fuzz/outline.ts";

const TRIES = 1500;

function variants(text) {
  const [dice, body] = [new Dice("1"), encodeUtf8(text)];
  return Array.from({ length: TRIES }, () => decodeUtf8(tamperWithBody(body, dice, body)));
}

Deno.test("an outline has each member with its value, innermost first", () => {
  const spell = (outline, text) =>
    outline(text).map(({ start, valueStart, valueEnd, end }) =>
      `${text.slice(start, end)} = ${text.slice(valueStart, valueEnd)}`
    );
  assert.deepEqual(spell(outlineJson, '{"a": [1,"]\\""]}').slice(0, 3), [
    "1 = 1",
    '"]\\"" = "]\\""',
    '"a": [1,"]\\""] = [1,"]\\""]',
  ]);
  assert.deepEqual(spell(outlineXml, '<?xml?><a b="c"><d/><e>1</e></a>'), [
    "<e>1</e> = 1",
    '<a b="c"><d/><e>1</e></a> = <d/><e>1</e>',
  ]);
});

Deno.test("JSON members are dropped, repeated and retyped, and most results still parse", () => {
  const all = variants('{"a":7,"b":"x","c":true}');
  const expected = [
    '{"b":"x","c":true}',
    '{"a":7,"b":"x"}',
    '{"a":7,"a":7,"b":"x","c":true}',
    '{"a":[7],"b":"x","c":true}',
    '{"a":7,"b":"x","c":false}',
  ];
  assert.deepEqual(expected.filter((text) => !all.includes(text)), []);
  const sound = all.filter((text) => parseJson(text) !== undefined).length;
  assert.ok(sound > 0.7 * TRIES && sound < TRIES);
});

Deno.test("so are XML elements", () => {
  const all = variants("<r><a>7</a><b>x</b></r>");
  const expected = [
    "<r><b>x</b></r>",
    "<r><a>7</a><a>7</a><b>x</b></r>",
    "<r><a>2147483648</a><b>x</b></r>",
  ];
  assert.deepEqual(expected.filter((text) => !all.includes(text)), []);
  assert.ok(all.filter((text) => "name" in parseXml(text)).length > TRIES / 2);
});
