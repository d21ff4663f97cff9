import assert from "node:assert/strict";
import { CHAINS, findChain } from "../../../../devices/ble-wallet/chains.ts";
import { PAIRED } from "../../../../devices/ble-wallet/memory.ts";
import { device } from "../../../../devices/ble-wallet/mod.ts";
import { KEYWORDS } from "../../../../devices/ble-wallet/protocol.ts";
import { decodeUtf8, encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { exercise } from "../../../../host-tools/drivers/ble-wallet/exercise.ts";
import { SAMPLE_PAYMENTS } from "../../../../host-tools/drivers/ble-wallet/sample-payments.ts";
import { testExercise, tourWrites, watched } from "../touring.ts";

testExercise(device, exercise, KEYWORDS);

Deno.test("a ping is answered when locked and empty, and in the middle of a transfer", async () => {
  await using locked = await watched(device, exercise, { empty: "true" }, { confirm: "manual" });
  await exercise.ping(locked);

  await using wallet = await watched(device, exercise);
  await tourWrites(wallet, exercise, 6);
  await wallet.port.write(encodeUtf8("DATA_NFT_TEXT_500SIZE\r\n"));
  assert.equal(wallet.board.firmware.transfer.state, "announced");
  await exercise.ping(wallet);
});

Deno.test("repair ends a command once", () => {
  assert.equal(decodeUtf8(exercise.repair(encodeUtf8("veri\nfy:tron\r"))), "verify:tron\r\n");
});

Deno.test("repair leaves whole bytes of hex to sign, and other text as it is", () => {
  const repaired = (text) => decodeUtf8(exercise.repair(encodeUtf8(text))).trimEnd();
  assert.equal(repaired("sign:sui,m/0,0z1"), "sign:sui,m/0,0a10");
  assert.equal(repaired('sign:x,m,{"hex":"z","y":"z"}'), 'sign:x,m,{"hex":"a0","y":"z"}');
});

Deno.test("the tour pays on a chain of every family", () => {
  const families = (chains) => new Set(chains.map(({ family }) => family));
  assert.deepEqual(
    families(SAMPLE_PAYMENTS.map(({ chain }) => findChain(chain))),
    families(CHAINS),
  );
});

Deno.test("the detours finish transfers in base64, and overflow in both forms", async () => {
  await using wallet = await watched(device, exercise);
  const taken = new Set();
  wallet.board.observers.add({ transition: (_, from, to) => taken.add(`${from} ${to}`) });
  const [asTheApp, tooMuch] = exercise.detours;
  await asTheApp(wallet);
  assert.deepEqual(wallet.notes, ["the automatic user gives the pin"]);
  await tooMuch(wallet);
  for (const step of ["doubting receiving", "plain overlong", "base64 overlong"]) {
    assert.ok(taken.has(step), step);
  }
});

Deno.test("the counters show a pairing that is lost", async () => {
  await using wallet = await watched(device, exercise);
  const { storage } = wallet.board;
  await tourWrites(wallet, exercise, 6);
  assert.deepEqual(exercise.counters(storage), { paired: 1 });
  PAIRED.remove(storage);
  assert.deepEqual(exercise.counters(storage), { paired: 0 });
});

Deno.test("the watch sees a signature that lacks the PIN, or the OK", async () => {
  // After each of these steps, the firmware takes the next one without its user.
  const bugs = {
    askToPay: (dialogue) => dialogue.pinTyped(true),
    pinTyped: (dialogue) => dialogue.approve(),
  };
  for (const [step, skipAhead] of Object.entries(bugs)) {
    await using wallet = await watched(device, exercise);
    const { dialogue } = wallet.board.firmware;
    const original = dialogue[step].bind(dialogue);
    dialogue[step] = (argument) => {
      original(argument);
      skipAhead(dialogue);
    };
    await exercise.tour(wallet);
    assert.match(wallet.broken.join(), /needs the PIN and the user's OK/, step);
  }
});
