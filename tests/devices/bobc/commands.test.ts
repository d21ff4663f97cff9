import assert from "node:assert/strict";
import { createPublicKey } from "node:crypto";
import { toAmount } from "../../../devices/bobc/amount.ts";
import { checkCode } from "../../../devices/bobc/check-code.ts";
import { Failure } from "../../../firmware/errors.ts";
import { bench, errorIn, number, OWN, zeros } from "./bench.ts";

const ascii = (text) => new TextEncoder().encode(text).toHex();

Deno.test("the card says what it is, with no SELECT", async () => {
  await using card = await bench();
  const answers = {
    "80FF000000": ascii("no errors"),
    "8000000002000002": "0000",
    "8001000002000502": "0000",
    "8002000000": ascii(OWN),
    "800A00000300000003": "1f4004",
    "800D000002000002": "0008",
    "800E000002000002": "0001",
    "800F000002000002": "001e",
    [`800B000040${zeros(64)}40`]: zeros(64),
    [`00A4040019${ascii("BlochstechOpenBitcoinCard")}`]: "",
  };
  for (const [apdu, data] of Object.entries(answers)) {
    assert.equal(await card.send(apdu), `${data}9000`, apdu);
  }
  assert.equal(
    createPublicKey(card.inspect().publicKey).export({ format: "jwk" }).crv,
    "secp256k1",
  );
});

Deno.test("a wrong header or a block of the wrong size gets a status word", async () => {
  await using card = await bench();
  assert.equal(await card.send("0000000002000002"), "6e00");
  assert.equal(await card.send("9000000002000002"), "6e00");
  assert.equal(await card.send("8000010002000002"), "6a86");
  assert.equal(await card.send("8011000000"), "6d00");
  assert.equal(await card.send("800C00000100"), "6700");
  assert.equal(await card.send("800300003F0000"), "6700");
  const sizes = { 0: 2, 3: 63, 4: 250, 5: 48, 6: 250, 7: 115, 8: 34, 9: 2, 10: 3, 11: 64, 16: 8 };
  for (const [instruction, size] of Object.entries(sizes)) {
    for (const length of [size - 1, size + 1]) {
      const apdu = `80${number(+instruction, 1)}0000${number(length, 1)}${zeros(length)}`;
      assert.equal(await card.send(apdu), "6700", apdu);
    }
  }
});

Deno.test("Debug keeps the latest reason through a power cut", async () => {
  await using card = await bench();
  assert.equal(errorIn(await card.givePin()), 2);
  await card.cutPower();
  assert.ok((await card.send("80FF000000")).startsWith(ascii("no charge is waiting")));
});

Deno.test("amounts keep as many digits as fit, and round half up", () => {
  const amounts = [0, 32_767, 32_768, 100_000, 123_455, 327_675, 21_100_000_010].map((satoshis) =>
    Object.values(toAmount(satoshis)).join("e")
  );
  assert.equal(amounts.join(" "), "0e0 32767e0 3277e1 10000e1 12346e1 3277e2 21100e6");
});

Deno.test("the check code shifts and folds the total's digits", () => {
  // A fold at 9 changes nothing.
  assert.equal(checkCode(12_399, "0000009"), "B.CDeBAE");
  assert.equal(checkCode(1_230_000_000, "0000009"), "B.CDeAAB");
  // 1.00e-03 shifts to 2 2 3 5 5 9, and the 9 folds to 7.
  assert.equal(checkCode(100_000, "1234567"), "C.CDeFFH");
});

Deno.test("each unlock call takes a second, and counts only if it is waited out", async () => {
  await using card = await bench();
  const start = card.now();
  assert.equal(await card.run("09", "0000"), "0005");
  card.board.clock.createTimer("tear", { timerExpired: () => card.board.powerOff() }).start(900);
  await assert.rejects(card.run("09", "0000"), Failure);
  await card.cutPower();
  assert.equal(card.inspect().lock.callsLeft, 5);
  assert.equal(await card.unlock(), 5);
  const unlockedAt = card.now();
  assert.ok(unlockedAt - start >= 6900);
  assert.equal(await card.unlock(), 1);
  assert.ok(card.now() - unlockedAt < 100);
});

for (const [follow, penalty] of [["specification", 60], ["original", 10]]) {
  Deno.test(`each wrong code costs ${penalty} more calls, following the ${follow}`, async () => {
    await using card = await bench({ follow });
    await card.charge(100_000);
    assert.equal(errorIn(await card.givePin()), 8);
    assert.equal(await card.unlock(), 6);
    assert.equal(await card.givePin(1235), `0000ffff${zeros(246)}`);
    await card.cutPower();
    assert.equal(errorIn(await card.givePin()), 8);
    assert.equal(await card.unlock(), 6 + penalty);
    assert.equal(await card.run("10", "0000000000010001"), "0000ffffffff0001");
    assert.equal(await card.unlock(), 6 + 2 * penalty);
    await card.collect();
    assert.equal(await card.unlock(), 6);
  });
}

Deno.test("the PUK sets a new PIN, in four bytes or in two", async () => {
  await using card = await bench();
  assert.equal(errorIn(await card.run("10", "0000000030390007")), 8);
  await card.unlock();
  assert.equal(errorIn(await card.run("10", "000000003039ffff")), 3);
  assert.equal(await card.run("10", "0000000030390007"), "0000000030390007");
  assert.equal(await card.run("10", "000030390008"), "000030390008");
  assert.equal(await card.run("10", "000030380009"), "0000ffff0009");
  await card.charge(100_000);
  await card.unlock();
  await card.collect(8);
});
