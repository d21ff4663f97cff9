import assert from "node:assert/strict";
import { BOOTLOADER_COMMANDS } from "../../../../devices/quantum/commands/bootloader.ts";
import { PC_MODE } from "../../../../devices/quantum/commands/mod.ts";
import { device } from "../../../../devices/quantum/mod.ts";
import { QuantumClient } from "../../../../host-tools/drivers/quantum/client.ts";
import { exercise } from "../../../../host-tools/drivers/quantum/exercise.ts";
import { testExercise, watched } from "../touring.ts";

const ORDER = { Index: 1, Input: "1/1", Tx: `E380843B9ACA0082520894${"44".repeat(20)}0580018080` };

testExercise(device, exercise, [
  "handshake",
  ...Object.keys({ ...PC_MODE, ...BOOTLOADER_COMMANDS }),
]);

Deno.test("a ping is answered when locked, waiting for the user, wiped or in boot mode", async () => {
  await using wallet = await watched(device, exercise, {}, { confirm: "manual" });
  await exercise.ping(wallet);
  wallet.board.signal("pin", "1234");
  const client = await QuantumClient.open(wallet.port);
  await assert.rejects(client.send("BackupKey"), /does not answer/);
  await exercise.ping(wallet);
  await assert.rejects(client.send("ClearMemory"), /does not answer/);
  wallet.board.press("ok");
  await exercise.ping(wallet);
  await client.send("SetBootMode");
  await exercise.ping(wallet);
  assert.deepEqual(wallet.board.panel.screen, ["Boot mode"]);
});

Deno.test("the watch sees a signature that nobody confirmed", async () => {
  await using wallet = await watched(device, exercise, {}, { confirm: "manual" });
  wallet.board.signal("pin", "1234");
  const client = await QuantumClient.open(wallet.port);
  await client.send("AddWallet", { Name: "a", Type: "ETH", Rnd: true });
  await assert.rejects(client.send("SignTransaction", ORDER), /does not answer/);
  wallet.board.press("ok");
  await assert.rejects(client.send("SignTransaction", ORDER), /another CmdId/);
  assert.deepEqual(wallet.broken, []);
  wallet.board.firmware.press("ok");
  assert.deepEqual(wallet.broken, ["SignTransaction needs the user's OK"]);
});

Deno.test("the watch sees a device that opens without its PIN, or works while locked", async () => {
  await using wallet = await watched(device, exercise, {}, { confirm: "manual" });
  const { firmware, observers } = wallet.board;
  firmware.request = { Command: "GetWalletData" };
  observers.command("GetWalletData");
  wallet.board.press("ok");
  observers.status(0);
  wallet.board.signal("pin", "0000");
  firmware.session.logIn({ name: "User 1" });
  assert.deepEqual(wallet.broken, [
    "GetWalletData needs the device unlocked",
    "only a user's PIN unlocks the device",
  ]);
});
