import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { constants, createHash, publicDecrypt, publicEncrypt, verify } from "node:crypto";
import { hex } from "../../../firmware/codec/hex.ts";
import { Random } from "../../../firmware/random.ts";
import { CardClient } from "../../../host-tools/drivers/card.ts";
import { ascii, insert, PUC, SELECT_APPLET, setPin, sized, VERIFY, WRONG_PIN } from "./card.ts";

const MESSAGE = Buffer.from("abc");
const digest = (name) => createHash(name).update(MESSAGE).digest("hex");
const SHA1 = `301f300706052b0e03021a0414${digest("sha1")}`;
const SHA256 = `302f300b06096086480165030402010420${digest("sha256")}`;
const USUAL_SHA256 = `3031300d060960864801650304020105000420${digest("sha256")}`;
const sign = (data) => `002A9E9A ${sized(data)}`;

Deno.test("PKCS #1 signatures carry the short DigestInfo, and each needs the PIN", async () => {
  await using card = await insert();
  const { publicKey } = await card.certificate("signing");
  for (const [algorithm, input] of [["02", SHA1], ["03", SHA256]]) {
    await card.script(`${await card.environment("signing", algorithm)}\n${VERIFY}`);
    const signature = await card.expect(sign(input));
    assert.equal(publicDecrypt(publicKey, hex(signature)).toString("hex"), input);
    await card.expect(sign(input), "6982");
  }
  await card.script(`
    ${VERIFY}
    ${sign(USUAL_SHA256)} > 6700
    ${sign(SHA1)} > 6700
    ${sign(SHA256.replace("302f", "312f"))} > 6A80
    102A9E9A ${sized(SHA256)} > 6884`);
  assert.match(card.notes.join(), /digest-info=any/);
});

Deno.test("digest-info=any gives signatures that a standard verifier takes", async () => {
  await using card = await insert({ "digest-info": "any" });
  const { publicKey } = await card.certificate("signing");
  await card.script(`${await card.environment("signing", "03")}\n${VERIFY}`);
  assert.ok(verify("sha256", MESSAGE, publicKey, hex(await card.expect(sign(USUAL_SHA256)))));
});

Deno.test("PSS signatures verify whatever the salt", async () => {
  await using card = await insert();
  const { publicKey } = await card.certificate("signing");
  const key = { key: publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 20 };
  await card.expect(await card.environment("signing", "04"));
  const signatures = new Set();
  for (let round = 0; round < 8; round++) {
    await card.expect(VERIFY);
    signatures.add(await card.expect(sign(digest("sha1"))));
  }
  assert.equal(signatures.size, 8);
  for (const signature of signatures) assert.ok(verify("sha1", MESSAGE, key, hex(signature)));
  await card.script(`${VERIFY}\n${sign(SHA1)} > 6700`);
});

Deno.test("INTERNAL AUTHENTICATE takes 117 bytes and keeps the PIN verified", async () => {
  await using card = await insert();
  const { publicKey } = await card.certificate("authentication");
  await card.script(`${await card.environment("authentication", "01")}\n${VERIFY}`);
  for (const challenge of ["01", "ab".repeat(117)]) {
    const signature = await card.expect(`00880000 ${sized(challenge)}`);
    assert.equal(publicDecrypt(publicKey, hex(signature)).toString("hex"), challenge);
  }
  await card.expect(`00880000 ${sized("ab".repeat(118))}`, "6700");
});

Deno.test("a cryptogram comes whole or as a chain", async () => {
  await using card = await insert();
  const { publicKey: key } = await card.certificate("decryption");
  const block = publicEncrypt({ key, padding: constants.RSA_PKCS1_PADDING }, MESSAGE).toString(
    "hex",
  );
  const first = `102A8082 ${sized(block.slice(0, 120))} 00`;
  const last = `002A8082 ${sized(block.slice(120))} 00`;
  await card.script(`${await card.environment("decryption", "01")}\n${VERIFY}\n${first}`);
  assert.equal(await card.expect(last), "616263");
  await card.script(`
    ${first} > 6982
    ${VERIFY}
    102A8082 ${sized(block)} > 6883
    ${last} > 6A80
    ${first}
    00840000 08
    ${last} > 6A80`);
  assert.equal(await card.expect(`002A8086 ${sized(block)}`), "616263");
  for (const byte of ["00", "FF"]) {
    await card.script(`${VERIFY}\n002A8084 ${sized(byte.repeat(128))} > 6A80`);
  }
});

Deno.test("MSE checks its objects, and clears the PIN", async () => {
  await using card = await insert();
  const signing = await card.environment("signing", "03");
  const unfit = await card.environment("signing", "01");
  await card.script(`
    ${VERIFY}
    ${sign(SHA256)} > 6985
    ${signing}
    ${sign(SHA256)} > 6982
    ${VERIFY}
    00880000 01 00 > 6A80
    ${unfit}
    ${VERIFY}
    ${sign(SHA256)} > 6A80
    ${signing.replace("41B6", "41B8")} > 6A88
    ${signing.replace("41B6", "41AA")} > 6A86
    ${signing.replace(/03$/, "09")} > 6A80
    002241B6 06 840100 800103 > 6700
    002241B6 06 800103 840100 > 6A80
    002241B6 03 848400 > 6A80
    002241B6 > 6A80`);
});

Deno.test("a reset, a power cut, selection and a wrong PIN each clear the rights", async () => {
  await using card = await insert();
  const environment = await card.environment("authentication", "01");
  const interruptions = [
    () => card.port.reset(),
    () => (card.powerCycle(), card.port.reset()),
    () => card.expect(SELECT_APPLET),
    () => card.expect(WRONG_PIN, "63C2"),
  ];
  for (const interrupt of interruptions) {
    await card.script(`${environment}\n${VERIFY}\n00880000 01 00`);
    await interrupt();
    await card.expect("00880000 01 00", "6982");
  }
});

Deno.test("a power cut gives no try back, and the PUC unblocks until it is blocked", async () => {
  await using card = await insert();
  const exhaust = async (wrong, right) => {
    for (const status of ["63C2", "63C1", "63C0"]) {
      await card.expect(wrong, status);
      card.powerCycle();
      await card.port.reset();
    }
    await card.expect(right, "63C0");
  };
  await exhaust(WRONG_PIN, VERIFY);
  await card.script(`
    ${setPin(PUC, "12a4")} > 6A80
    ${setPin(PUC, "123")} > 6700
    ${setPin(PUC, "1".repeat(21))} > 6700
    ${setPin(PUC, "1".repeat(20))}
    ${VERIFY} > 63C2
    00200000 03 313131 > 6700
    00200000 14 ${ascii("1".repeat(20))}`);
  await exhaust(setPin("0".repeat(16), "1234"), setPin(PUC, "1234"));
});

Deno.test("classes, instructions and lengths that the applet lacks", async () => {
  await using card = await insert();
  await card.script(`
    0C840000 08 > 6882
    80840000 08 > 6E00
    10200000 04 31323334 > 6E00
    00CA0000 00 > 6D00
    00200000 06 3132 > 6700
    00840000 > 6700
    002A0000 > 6A86`);
  assert.equal((await card.expect("00840000 00")).length, 512);
  assert.notEqual(await card.expect("00840000 08"), await card.expect("00840000 08"));
});

Deno.test("the applet refuses the contactless interface", async () => {
  await using card = await insert({ interface: "contactless" });
  await card.script(`${VERIFY} > 6A81\n${SELECT_APPLET} > 6A81`);
});

Deno.test("random commands get a status and never an exception", async () => {
  const random = new Random(hex("01"));
  const pick = (text) => hex(text)[random.below(hex(text).length)];
  for (const personalised of ["true", "false"]) {
    await using card = await insert({ personalised });
    const client = new CardClient(card.port);
    for (let round = 0; round < 2000; round++) {
      const { status } = await client.send({
        ins: pick("20 22 24 2A 84 88 A4 B0 D0 DA DA DA E0"),
        p1: pick("00 00 01 02 03 08 09 41 61 64 65 67 69 80 9E"),
        p2: pick("00 00 00 82 83 84 85 86 87 9A B6"),
        data: random.bytes(pick("00 01 02 05 10 14 40 80")),
      });
      assert.notEqual(status, 0x6f00);
    }
    assert.deepEqual(card.faults, []);
  }
});
