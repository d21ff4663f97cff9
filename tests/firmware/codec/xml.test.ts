import assert from "node:assert/strict";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { childText, escapeXml, formatXml, parseXml } from "../../../firmware/codec/xml.ts";

Deno.test("elements, attributes, references and CDATA are read", () => {
  const root = parseXml(
    '<?xml version="1.0"?><!-- c --><a k="x&amp;y"><b> 007 </b><c>&#x41;&amp;lt;<![CDATA[&lt;]]></c></a>',
  );
  assert.deepEqual([root.name, root.attributes], ["a", { k: "x&y" }]);
  const children = ["b", "c", "d"].map((name) => childText(root, name));
  assert.deepEqual(children, ["007", "A&lt;&lt;", undefined]);
});

Deno.test("any text stays text, in ASCII", () => {
  const text = ' </a>&amp;"]]>\r\n\tcaf\u00e9 \u{1f600} ';
  const xml = formatXml({ a: text });
  assert.match(xml, /^[\t\n -~]*$/);
  assert.equal(parseXml(xml).text, text);
  assert.equal(escapeXml("\0\ud800"), "&#65533;&#65533;");
});

Deno.test("content nests, and what is undefined is left out", () => {
  assert.equal(formatXml({ a: { b: 0, c: undefined, d: "" } }), "<a><b>0</b><d></d></a>");
});

Deno.test("broken, declaring, deep and long documents are refused without an exception", () => {
  for (
    const source of [
      "",
      "<a>",
      "<a></b>",
      "<a/><b/>",
      "<a>&nbsp;</a>",
      "<a>&#99999999;</a>",
      '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>',
      "<a>".repeat(5000) + "</a>".repeat(5000),
    ]
  ) assert.ok(parseXml(source) instanceof Malformed, source.slice(0, 40));
  assert.match(parseXml("<a>12345</a>", 10).reason, /over 10 characters/);
});
