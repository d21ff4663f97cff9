import assert from "node:assert/strict";
import { hex } from "../../../firmware/codec/hex.ts";
import { encodeTlv } from "../../../firmware/codec/tlv.ts";
import { format as apdu } from "../../../host-tools/decode/links/apdu.ts";
import { format as atr } from "../../../host-tools/decode/links/atr.ts";
import { format as hid } from "../../../host-tools/decode/links/hid.ts";
import { format as sdc } from "../../../host-tools/decode/links/sdc.ts";
import { format as t1 } from "../../../host-tools/decode/links/t1.ts";
import { format as tlv } from "../../../host-tools/decode/links/tlv.ts";
import { assertRefused, damaged, decodeItem, decodeOrRefuse } from "./items.ts";

const YUBIKEY_ATR = "3B FD 13 00 00 81 31 FE 15 80 73 C0 21 C0 57 59 75 62 69 4B 65 79 40";
/** What libccid sends first. */
const IFS_REQUEST = "00 C1 01 FE 3E";
const GET_DATA = "00 CB 3F FF 05 5C 03 5F C1 05 08";
const SDC_REQUEST = "01 26 21 C8 32 33 05 30 31 37 39 03";
const SDC_REPLY = "01 37 20 E5 534443393939313233343536 04 503030303030 05 3035333F 03";
const report = (start) => start.replaceAll(" ", "").padEnd(128, "0");
const HANDSHAKE = report("ffffffff 86 0008 0102030405060708");

Deno.test("an ATR gives its parameters, and its check byte is verified", () => {
  const { field, value, place, passed } = decodeItem(atr, YUBIKEY_ATR);
  assert.equal(field("TA1").meaning, "Fi 372, Di 4");
  assert.deepEqual([place("historical bytes"), value("T=1", "IFSC")], [[9, 13], 254]);
  assert.deepEqual(passed, ["TCK"]);
  assert.deepEqual(decodeItem(atr, "3B 02 14 50").skipped, ["TCK"]);
  assertRefused(atr, "3B 0F 14 50", 2, /needs 15 bytes, with 2 left/);
});

Deno.test("a T=1 block is named, with an LRC or a CRC", () => {
  assert.equal(decodeItem(t1, IFS_REQUEST).value("summary"), "S(IFS request) 254");
  const { value, passed } = decodeItem(t1, "00 40 04 00A40400 E4");
  assert.deepEqual([value("summary"), value("APDU")], ["I(1), 4 bytes", "SELECT (00 A4 04 00)"]);
  assert.deepEqual(passed, ["LRC", "kind"]);
  assert.deepEqual(decodeItem(t1, "00 C1 01 FE 54 4E").passed, ["CRC", "kind"]);
  assert.deepEqual(decodeItem(t1, "00 C1 01 00 C0").failed, ["kind"]);
  assertRefused(t1, "00 00 FE 00 A4", 2, /LEN claims 254 bytes, with 2 left/);
});

Deno.test("an APDU's lengths and objects lie at their offsets", () => {
  const { place, value } = decodeItem(apdu, GET_DATA);
  assert.deepEqual([place("data", "5C"), value("data", "5C"), value("Le")], [[5, 5], "5fc105", 8]);
  const extended = decodeItem(apdu, "00DA0000 000002 ABCD 0000");
  assert.deepEqual([extended.place("Lc"), extended.field("Le").meaning], [[5, 2], "Ne 65536"]);
  assert.equal(decodeItem(apdu, "63C2", { response: "" }).value("summary"), "63C2 tries left: 2");
  assertRefused(apdu, "00DA0000 00FFFF 01", 4, /Lc claims 65535 bytes, with 1 after it/);
  assertRefused(apdu, "00A4", 2, /P1 needs 1 byte/);
});

Deno.test("TLV nests, and a false length or endless nesting is refused", () => {
  const { place, value } = decodeItem(tlv, "7F49 05 8103010001 0000 53 03 710100");
  assert.deepEqual([place("7F49", "81"), value("7F49", "81")], [[3, 5], "010001"]);
  assert.deepEqual([place("padding"), place("53", "71")], [[8, 2], [12, 3]]);
  assertRefused(tlv, "30 07 04 84FFFFFFFF 00", 2, /04 claims 4294967295 bytes, with 1 left/);
  assertRefused(tlv, "30 82 01", 0, /cut short/);
  const deep = Array(40).fill().reduce((inner) => encodeTlv(0x30, inner), new Uint8Array());
  assertRefused(tlv, deep, 64, /over 32 deep/);
});

Deno.test("a HID report is read with or without its report number", () => {
  assert.equal(decodeItem(hid, HANDSHAKE).value("summary"), "handshake 0102030405060708");
  assert.deepEqual(decodeItem(hid, `00${HANDSHAKE}`).place("data"), [8, 8]);
  assert.match(decodeItem(hid, report("00000001 83 0064")).field("data").meaning, /^43 more/);
  assert.equal(decodeItem(hid, report("00000001 02")).value("sequence"), 2);
  assertRefused(hid, report("00000001 83 ffff"), 5, /65535 bytes, and 7609 is the most/);
  assertRefused(hid, "ffffffff 86", 5, /64 bytes, not 5/);
});

Deno.test("SDC requests and replies are told apart", () => {
  assert.equal(decodeItem(sdc, SDC_REQUEST).value("summary"), 'SEQ 21 C8 response "23"');
  const { value, place, passed } = decodeItem(sdc, SDC_REPLY);
  assert.deepEqual([value("data"), place("status"), passed], ["SDC999123456", [17, 6], ["BCC"]]);
  assert.equal(decodeItem(sdc, "15").value("summary"), "NAK");
  assertRefused(sdc, "01 FF 20 E5 05", 1, /claims a frame of 229 bytes, but it has 5/);
});

Deno.test("no damage to a frame with a checksum goes unnoticed", () => {
  for (const [format, frame] of [[atr, YUBIKEY_ATR], [t1, IFS_REQUEST], [sdc, SDC_REPLY]]) {
    for (const bytes of damaged(hex(frame))) {
      assert.notDeepEqual(decodeOrRefuse(format, bytes)?.failed, [], bytes.toHex());
    }
  }
});

Deno.test("a damaged frame is refused, or else its fields cover it exactly", () => {
  for (const [format, frame] of [[apdu, GET_DATA], [tlv, "7F49058103010001"], [hid, HANDSHAKE]]) {
    for (const bytes of damaged(hex(frame))) {
      const lengths = decodeOrRefuse(format, bytes)?.fields.map(({ length = 0 }) => length);
      if (lengths) assert.equal(lengths.reduce((sum, length) => sum + length), bytes.length);
    }
  }
});
