import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { SD_SLOT } from "../../../devices/sdc/connectors.ts";
import { DAY } from "../../../firmware/codec/calendar.ts";
import { parseXml } from "../../../firmware/codec/xml.ts";
import { Bench, decrypt, KEYS, texts } from "./bench.ts";

/** Plays the card until the device has no more to write. */
function finishFile(sdc) {
  const pieces = [];
  while (sdc.pieces.length > 0) {
    pieces.push(sdc.pieces.shift());
    sdc.tell(SD_SLOT, { type: "written" });
  }
  const xml = decrypt(KEYS.key, Buffer.concat(pieces.map(({ body }) => body))).toString("latin1");
  return { pieces, xml };
}

Deno.test("inserting a card streams the whole journal, while the till carries on", () => {
  using sdc = new Bench();
  for (let number = 1; number <= 250; number++) sdc.sell(number);
  sdc.ask(0xee, "B</txt> & caf\xe9");
  sdc.clock.advance(DAY);
  sdc.tell(SD_SLOT, { type: "inserted" });
  assert.deepEqual([sdc.pieces.length, sdc.board.panel.leds["local-audit"]], [1, true]);
  sdc.sell(251);
  const { pieces, xml } = finishFile(sdc);
  assert.equal(pieces[0].name, "SDC999123456_20260303100000.bin");
  assert.deepEqual(pieces.map(({ first, last }) => [first, last]), [
    [true, false],
    [false, false],
    [false, true],
  ]);
  const { children } = parseXml(xml);
  assert.deepEqual(children.map(({ name }) => name), ["status", ...Array(250).fill("rcpt"), "zr"]);
  assert.equal(children[250].children[2].text, "</txt> & caf\xe9");
  assert.deepEqual(texts(texts(xml, "zrtN")[0], "tsa"), ["29500.00"]);
  assert.equal(sdc.ask(0xe7), "SDC999123456,1.0,1.0,2,,03/03/2026 10:00:00");
});

Deno.test("the button audits again, and the file tells of the audit before", () => {
  using sdc = new Bench();
  sdc.board.press("audit");
  sdc.assertNoted(/no card/);
  sdc.tell(SD_SLOT, { type: "inserted" });
  assert.deepEqual(texts(finishFile(sdc).xml, "ladt"), [""]);
  sdc.board.press("audit");
  sdc.board.press("audit");
  assert.deepEqual(texts(finishFile(sdc).xml, "ladt"), ["2026-03-02T10:00:00"]);
});

Deno.test("an audit that is cut short says why, and does not count", () => {
  for (
    const [interrupt, note] of [
      [(sdc) => sdc.tell(SD_SLOT, { type: "removed" }), /taken out/],
      [(sdc) => sdc.tell(SD_SLOT, { type: "failed", reason: "no space" }), /no space/],
      [(sdc) => sdc.medium.damages = (_, position) => position === 120, /record 121/],
    ]
  ) {
    using sdc = new Bench();
    for (let number = 1; number <= 150; number++) sdc.sell(number);
    sdc.tell(SD_SLOT, { type: "inserted" });
    interrupt(sdc);
    sdc.tell(SD_SLOT, { type: "written" });
    sdc.assertNoted(note);
    assert.deepEqual([sdc.pieces.length, sdc.take().length], [1, 0]);
    assert.equal(sdc.board.panel.leds["audit-failed"], true);
    assert.equal(sdc.inspect().lastLocalAudit, null);
  }
});
