import assert from "node:assert/strict";
import { device } from "../../../devices/quantum/mod.ts";
import { StorageError } from "../../../firmware/errors.ts";
import { plugIn } from "./host.ts";

const PASSWORD = { Name: "Mail", Password: "secret" };

Deno.test("a locked device gives the status that the specification captured", async () => {
  await using host = await plugIn({ serial: "006600293237511734393732" }, { confirm: "manual" });
  const reply = await host.raw('{"Command":"GetStatus","CmdId":2446981870}');
  assert.equal(reply.length, 0x156);
  assert.match(reply, /^\{"Command": "GetStatus", "CmdId": 2446981870, .*"BootVersion": 1\.0, /);
  assert.equal(await host.code("SetTime", { Time: 1 }), 0);
  host.type("9999")();
  assert.equal(await host.code("GetWallets"), 3);
  host.type("1234")();
  assert.equal(await host.code("GetWallets"), 0);
});

Deno.test("a bad message gets an error, and the next one works", async () => {
  await using host = await plugIn();
  for (const text of ["", "{", "[]", "null", "{}", '{"Command":"GetStatus","CmdId":-1}']) {
    assert.equal(JSON.parse(await host.raw(text)).ErrCode, 2, text);
  }
  for (const name of ["constructor", "BootWrite"]) assert.equal(await host.code(name), 1);
  assert.equal((await host.send("GetStatus")).PinOk, true);
});

Deno.test("a question can be denied, left to time out, or approved", async () => {
  await using host = await plugIn({}, { confirm: "manual" });
  host.type("1234")();
  await host.send("AddPassword", PASSWORD);
  host.soon(() => host.board.press("cancel"));
  assert.equal(await host.code("DelPassword", { Index: 1 }), 100);
  assert.equal(await host.code("DelPassword", { Index: 1 }), 101);
  host.soon(() => host.board.press("ok"));
  assert.equal(await host.code("DelPassword", { Index: 1 }), 0);
  assert.equal((await host.send("GetStatus")).PasswordsCount, 0);
  host.soon(host.type("1111"), host.type("2222"));
  assert.equal(await host.code("AddUser", { Name: "Second" }), 202);
});

Deno.test("a new device needs a user and a seed, and ClearMemory makes it new again", async () => {
  await using host = await plugIn({ empty: "true" });
  const fresh = await host.send("GetStatus");
  assert.deepEqual([fresh.Empty, fresh.PinOk, fresh.RndInited], [true, true, false]);
  assert.equal(await host.code("AddPassword", PASSWORD), 200);
  assert.equal(await host.code("AddUser", { Name: "First", Admin: true }), 0);
  const wallet = { Name: "Coins", Type: "BTC", Rnd: true };
  assert.equal(await host.code("AddWallet", wallet), 5);
  assert.equal(await host.code("InitRnd"), 0);
  assert.equal(await host.code("AddWallet", wallet), 0);
  assert.equal(await host.code("ClearMemory"), 0);
  assert.deepEqual(await host.send("GetStatus"), fresh);
});

Deno.test("users are kept apart, and only an administrator makes another", async () => {
  await using host = await plugIn();
  await host.send("AddPassword", PASSWORD);
  await host.send("AddUser", { Name: "Second", Admin: false });
  await host.send("AddUser", { Name: "Third", Admin: true });
  const { Name, Admin, PasswordsCount } = await host.send("GetStatus");
  assert.deepEqual([Name, Admin, PasswordsCount], ["Third", false, 0]);
  assert.equal(await host.code("ClearMemory"), 4);
  await host.send("Restart");
  await host.reconnect();
  assert.equal((await host.send("GetStatus")).PasswordsCount, 1);
});

Deno.test("polling the status does not put off the automatic log-out", async () => {
  await using host = await plugIn({}, { confirm: "manual" });
  host.type("1234")();
  assert.equal(await host.code("SetSettings", { Lang: "2" }), 601);
  host.soon(() => host.board.press("ok"));
  await host.send("SetSettings", { AutoLogout: "10" });
  for (const unlocked of [true, false]) {
    await host.advance(6000);
    assert.equal((await host.send("GetStatus")).PinOk, unlocked);
  }
});

Deno.test("the boot mode is another USB product, until ExitBoot", async () => {
  await using host = await plugIn();
  const product = () => device.connectors[0].identify(host.board.storage).productId;
  await host.send("SetBootMode");
  await host.reconnect();
  assert.deepEqual([(await host.send("GetStatus")).Mode, product()], ["boot", 0x2023]);
  assert.equal(await host.code("GetWallets"), 1);
  for (const [Addr, Result] of [[0, "true"], [8, "false"]]) {
    await host.send("BootWrite", { Addr, Size: 1, Data: "00" });
    assert.deepEqual(await host.send("BootCheckFirmware"), { Result });
  }
  await host.send("ExitBoot");
  await host.reconnect();
  assert.deepEqual([(await host.send("GetStatus")).Mode, product()], ["pc", 0x2013]);
});

Deno.test("memory that cannot be written gives the command's own error", async () => {
  await using host = await plugIn();
  host.board.storage.medium.apply = () => {
    throw new StorageError("unwritable", "the disk is full");
  };
  assert.equal(await host.code("AddPassword", PASSWORD), 501);
});
