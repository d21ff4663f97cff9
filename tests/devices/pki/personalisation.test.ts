import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createPublicKey, publicDecrypt } from "node:crypto";
import { LAYOUT } from "../../../devices/pki/directories.ts";
import { encodeStructure } from "../../../devices/pki/structure.ts";
import { formatHex, hex } from "../../../firmware/codec/hex.ts";
import { generateRsaKey } from "../../../firmware/crypto/rsa.ts";
import { Random } from "../../../firmware/random.ts";
import { ascii, insert, PUC, setPin, sized, VERIFY } from "./card.ts";

/** The example in section 3.1.3. */
const STRUCTURE = "FF3F00FF02070C 002F00001E FF501500091A1F24292E33383D42 0050320C12 0050310C11" +
  "0042000C00 0040000C00 0041000C00 0041010C00 0041020C00 0041030C00 0041040C00";
const define = (structure) => `00DA6900 ${sized(structure)}`;
const SET_PUC = `00240100 10 ${ascii(PUC)}`;
const FINISH = `${SET_PUC}\n00DA6802\n${setPin(PUC, "123456")}`;
const blank = () => insert({ personalised: "false" });

Deno.test("the factory's layout is the specification's example", async () => {
  assert.deepEqual(encodeStructure(LAYOUT), hex(STRUCTURE));
  await using card = await insert();
  await card.expect("00A40100 02 5015");
  assert.equal(
    await card.expect("00B09100 00"),
    "A806300404024200A006300404024000A406300404024100",
  );
});

Deno.test("each state has its own commands, and survives a power cut", async () => {
  await using card = await blank();
  const notYet = `${VERIFY} > 6D00\n002241B6 > 6D00\n00840000 08 > 6D00\n00B00000 00 > 6985`;
  const noLonger = `${define(STRUCTURE)} > 6985\n00E00000 05 2F00000100 > 6D00
    00D00000 01 00 > 6D00\n${SET_PUC} > 6985`;
  await card.script(`
    ${notYet}
    00A40000 > 6A82
    ${setPin(PUC, "1234")} > 6985
    00DA6803 > 6A80
    00DA6802
    ${setPin(PUC, "1234")} > 6985
    00DA6801
    00240100 04 31323334 > 6700
    ${SET_PUC}
    00DA6802`);
  card.powerCycle();
  await card.port.reset();
  await card.script(`${notYet}\n${noLonger}\n${setPin(PUC, "123456")}`);
  await card.port.reset();
  await card.script(`${noLonger}\n00DA6801 > 6985\n${VERIFY}`);
});

Deno.test("a structure that is no tree is refused", async () => {
  await using card = await blank();
  const malformed = [
    "FF3F00",
    "002F00FF00",
    "FF3F00FF0100",
    "FF3F00FF0107 002F000000",
    "FF3F00FF0106 002F000500",
    "FF3F00FF00 002F000000",
    "FF3F00FF0106 003F000000",
    "FF3F00FF0106 012F000000",
    "FF3F00FF0106 002F00001F",
  ];
  for (const structure of malformed) await card.expect(define(structure), "6A80");
  await card.script(`00DA6900 > 6A80\n${define("803F00FF0106 002F000000")}`);
});

Deno.test("files are created, written, protected and read", async () => {
  await using card = await blank();
  await card.script(`
    ${define(STRUCTURE)}
    00E00000 05 7777000400 > 6A80
    00E00000 05 5015000400 > 6A80
    00E00000 05 2F00800000 > 6A84
    00E00000 04 2F000004 > 6700
    00E00000 05 2F00000400
    00E00000 05 4101012C01
    00D00000 01 00 > 6986
    00D09E01 03 AABBCC
    00D09E02 03 AABBCC > 6700
    00A40000 02 4102 > 6A82
    00A40000 02 4101
    00D0012A 02 1122
    ${FINISH}
    00B00000 00 > 6982
    ${VERIFY}
    00B0012C 01 > 6282
    00B0012D 01 > 6A86
    00B09E00 00 > 6A82`);
  assert.equal(await card.expect("00B00000 00"), "00".repeat(256));
  assert.equal(await card.expect("00B00129 00"), "001122");
  assert.equal(await card.expect("00B0012A 80", "6282"), "1122");
  await card.script("00A40000\n00B00000 00 > 6986");
  assert.equal(await card.expect("00B09E00 04"), "00AABBCC");
});

Deno.test("the seventeenth file does not fit", async () => {
  await using card = await blank();
  const files = Array.from({ length: 17 }, (_, index) => ({ id: 0x1010 + index, parent: 0x3f00 }));
  await card.expect(define(formatHex(encodeStructure([LAYOUT[0], ...files]))));
  for (const { id } of files) {
    await card.expect(`00E00000 05 ${id.toString(16)} 0001 00`, id < 0x1020 ? "9000" : "6A84");
  }
});

Deno.test("every way to select a file", async () => {
  await using card = await insert();
  await card.script(`
    00A40300 > 6A82
    00A40200 02 5015 > 6A82
    00A40100 02 2F00 > 6A82
    00A40200 02 5031 > 6A82
    00A40100 02 5015
    00A40200 02 5031
    00A40900 02 5032
    00A40300
    00A40200 02 2F00
    00A40800 02 5031 > 6A82
    00A40800 03 501550 > 6700
    00A40000 01 50 > 6700
    00A40700 > 6A86
    00A40800 06 3F0050155032
    00A40800 04 50155031 00`);
  assert.equal(await card.expect("00B00000 02"), "A806");
});

Deno.test("a key works from its five private parts, unless they disagree", async () => {
  const key = generateRsaKey(new Random(hex("02")), 1024);
  const load = (p1, names) =>
    names.map((name, index) =>
      `00DA${p1}8${3 + index} ${sized(Buffer.from(key[name], "base64url").toString("hex"))}`
    ).join("\n");
  await using card = await blank();
  await card.script(`
    00DA6100 ${sized("00".repeat(17))} > 6700
    00DA6483 ${sized("FF".repeat(65))} > 6700
    00DA6488 01 01 > 6A86
    00DA6100 01 0A
    00DA6200 01 0B
    ${load("64", ["p", "q", "dp", "dq", "qi"])}
    ${load("65", ["p", "q", "dq", "dp", "qi"])}
    ${FINISH}
    002241B6 06 84010B 800104
    ${VERIFY}
    002A9E9A ${sized("00".repeat(20))} > 6985
    002241A4 06 84010A 800101
    ${VERIFY}`);
  const signature = hex(await card.expect("00880000 02 CAFE"));
  const publicKey = createPublicKey({ key: { kty: "RSA", n: key.n, e: key.e }, format: "jwk" });
  assert.equal(publicDecrypt(publicKey, signature).toString("hex"), "cafe");
  assert.match(card.notes.join(), /the signing key lacks/);
});

Deno.test("historical bytes reach the ATR at the next power-up", async () => {
  await using card = await blank();
  await card.script(`00DA6700 ${sized("00".repeat(16))} > 6700\n00DA6700 03 C0FFEE`);
  card.powerCycle();
  assert.match(formatHex(await card.port.reset()), /^3BF3.*C0FFEE..$/);
});
