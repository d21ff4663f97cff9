import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHmac } from "node:crypto";
import { base32nopad } from "@scure/base";
import { message, row, sale, vsdc } from "./xml-support.ts";

Deno.test("the eight till commands answer as 24.7 says", async () => {
  const shakey = "33".repeat(32);
  await using till = await vsdc({ shakey });
  assert.equal(await till.ask("ID_REQUEST"), "SDC007000001");
  assert.equal(await till.ask("ID_REQUEST", "", ""), "SDC007000001");
  assert.equal(await till.ask("DATE_TIME_REQUEST"), "02/03/2026 10:00:00");
  assert.equal(await till.ask("STATUS"), "SDC007000001,1.0,1.0,1,,");
  assert.equal(await till.ask("SEND_RECEIPT", `${sale(290)},100111222,0788000000`), "P00");

  const group = (rate, amount, tax) => rate.padStart(5) + amount.padStart(15) + tax.padStart(15);
  const none = group("0,00", "0,00", "0,00");
  const signed = "20260302100000123456789100111222AAA01000001       290" + none +
    group("18,00", "295000,00", "45000,00") + none + none +
    "NSSDC00700000120260302100000         1         1";
  const hash = createHmac("sha1", Buffer.from(shakey, "hex")).update(signed).digest();
  const signature = base32nopad.encode(hash.subarray(0, 10));

  assert.equal(await till.ask("SIGNATURE_REQUEST", "R290"), signature);
  const internal = await till.ask("SIGNATURE_REQUEST", "I290");
  assert.match(internal, /^[A-Z2-7]{26}$/);
  const counters = "1,1,NS,02/03/2026 10:00:00";
  assert.equal(await till.ask("COUNTERS_REQUEST", "290"), counters);
  assert.equal(
    await till.ask("RECV_RECEIPT", "290"),
    `SDC007000001,${counters},${signature},${internal}`,
  );
  assert.equal(await till.ask("EJ_DATA", "Tea &amp; bread\nTOTAL\\n"), "P");
  assert.equal([...till.facts().journal][0].text, "Tea & bread\nTOTAL");
});

Deno.test("a message reads the same with a root, a BOM, UTF-16 or lower case", async () => {
  await using till = await vsdc();
  const bare = message("ID_REQUEST");
  const rooted = `<?xml version="1.0"?>\r\n<any>\r\n${bare}\r\n</any>`;
  const utf16 = Buffer.from(`\ufeff${rooted}`, "utf16le");
  for (const body of [bare, rooted, `\ufeff${bare}`, utf16, bare.toLowerCase()]) {
    assert.equal((await till.post(body)).DATA, "SDC007000001");
  }
});

Deno.test("a receipt that is sent again is counted once, across tills and power cuts", async () => {
  await using till = await vsdc();
  await till.ask("SEND_RECEIPT", sale(1));
  const stamp = await till.ask("RECV_RECEIPT", "1");
  await till.ask("SEND_RECEIPT", sale(7, "NS", "BBB01000002"));
  till.powerCycle();
  assert.equal(await till.ask("RECV_RECEIPT", "1"), "E34");
  assert.equal(await till.ask("SEND_RECEIPT", sale(1)), "P00");
  assert.equal(await till.ask("RECV_RECEIPT", "1"), stamp);
  assert.equal(await till.ask("EJ_DATA", "not the other till's text"), "E34");
  await till.ask("SEND_RECEIPT", sale(2));
  assert.match(await till.ask("COUNTERS_REQUEST", "2"), /^3,3,NS/);
  for (let tries = 0; tries < 2; tries++) await till.ask("EJ_DATA", "one\ntwo\n");
  assert.equal([...till.facts().journal][2].text, "one\ntwo");
});

Deno.test("a bad message gets its error code and changes nothing", async () => {
  await using till = await vsdc();
  await till.ask("SEND_RECEIPT", sale(1));
  const before = till.contents();
  const item = row({ itemCd: "A" });
  for (
    const [code, body, reason] of [
      [31, "", /needs the first two/],
      [31, "<TIN>1</TIN><CMD>", /broken/],
      [31, Uint8Array.of(0x3c, 0xff, 0xfd), /not UTF-8/],
      [31, `<!DOCTYPE a [<!ENTITY e "1">]>${message("EJ_DATA", "&e;")}`, /DOCTYPE/],
      [31, message("EJ_DATA", "&e;"), /not a known entity/],
      [31, message("SEND_ITEM", "<a>".repeat(99) + "</a>".repeat(99)), /nest/i],
      [31, message("EJ_DATA", "x".repeat(2 ** 20)), /over 1048576/],
      [31, message("STATUS") + "<cmd/>", /twice/],
      [30, message("SEND_MONEY"), /no command/],
      [31, message("STATUS", "1"), /no data/],
      [31, message("SEND_RECEIPT", item), /text, not rows/],
      [31, message("SEND_RECEIPT", sale(2).replace("45000.00", "45000")), /Tax2/],
      [31, message("SEND_RECEIPT", `${sale(2)},,call me`), /ClientPhone/],
      [32, message("SEND_RECEIPT", sale(2), "999999999"), /TIN/],
      [32, message("SEND_RECEIPT", sale(2).replace("123456789", "1")), /TIN/],
      [32, message("SEND_ITEM", item, "1"), /TIN/],
      [33, message("SEND_RECEIPT", sale(2).replace("18.00", "16.00")), /rate 2/],
      [34, message("SEND_RECEIPT", sale(1).replace("295000", "295001")), /other data/],
      [34, message("RECV_RECEIPT", "2"), /last receipt is 1/],
      [31, message("SIGNATURE_REQUEST", "X1"), /R or I/],
      [31, message("EJ_DATA", "x".repeat(257)), /line 1/],
      [11, message("EJ_DATA", "x\n".repeat(1001)), /1000 lines/],
      [31, message("SEND_ITEM"), /at least one/],
      [31, message("SEND_ITEM", item + row({ itemNm: "B" })), /row 2: itemCd is missing/],
      [31, message("SEND_ITEM", row({ itemCd: "A", colour: "red" })), /no tag "colour"/],
      [31, message("SEND_ITEM", row({ itemCd: "A", regDt: "20260230" })), /regDt must be/],
      [31, message("SEND_ITEM", item.repeat(5001)), /at most 5000/],
      [90, message("RECV_ITEM"), /set rurl/],
    ]
  ) {
    const { DATA, STATUS, MESSAGE } = await till.post(body);
    assert.deepEqual([STATUS, DATA], ["E", `E${code}`], MESSAGE);
    assert.match(MESSAGE, reason);
  }
  assert.equal((await till.post(message("EJ_DATA", "text"), "PUT")).DATA, "E31");
  assert.deepEqual(till.contents(), before);
});

Deno.test("a device in the wrong state refuses and changes nothing", async () => {
  const states = { 40: { activated: "false" }, 12: { fault: "data" }, 99: { fault: "hardware" } };
  for (const [code, settings] of Object.entries(states)) {
    await using till = await vsdc(settings);
    const before = till.contents();
    assert.equal(await till.ask("SEND_RECEIPT", sale(1)), `E${code}`);
    assert.equal(await till.ask("SEND_ITEM", row({ itemCd: "A" })), `E${code}`);
    assert.equal(await till.ask("RECV_ITEM"), `E${code}`);
    assert.deepEqual(till.contents(), before);
  }
});

Deno.test("a receipt that fills the memory, or is not stored, can be sent again", async () => {
  await using till = await vsdc({ capacity: "1" });
  till.board.saboteur = () => ({ kind: "unwritable", message: "the disk is full" });
  assert.equal(await till.ask("SEND_RECEIPT", sale(1)), "E13");
  till.board.saboteur = undefined;
  assert.equal(await till.ask("SEND_RECEIPT", sale(1)), "P02");
  assert.equal(await till.ask("SEND_RECEIPT", sale(1)), "P02");
  assert.equal(await till.ask("SEND_RECEIPT", sale(2)), "E11");
  assert.equal(till.facts().waiting, 1);
});
