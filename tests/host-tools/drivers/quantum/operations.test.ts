import assert from "node:assert/strict";
import { encodeReports, HidCommand } from "../../../../bus/usb/hid/packet.ts";
import { concatenate } from "../../../../firmware/codec/bytes.ts";
import { driver } from "../../../../host-tools/drivers/quantum/mod.ts";
import { scratch, serve, solderlessJson } from "../../../support/cli.ts";
import { plugIn } from "./host.ts";

/** The key of the examples in RFC 4226 and RFC 6238. */
const OTP_KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const FIRST = { index: 1 };

Deno.test("a new device is set up, used, restarted and cleared", async () => {
  await using wallet = await plugIn({ empty: "true" });
  const { call } = wallet;
  assert.deepEqual(await call("add-user", { name: "A", admin: true }), { Name: "A", Admin: true });
  await assert.rejects(call("add-wallet", { name: "w", coin: "LTC" }), /AddWallet: error 5,/);
  await call("init-random");
  const { Addr } = await call("add-wallet", { name: "w", coin: "LTC", testnet: true });
  assert.match(Addr, /^[mn]/);
  await call("set-settings", { "screen-saver": 5, rotate: 1 });
  await assert.rejects(call("set-settings"), /at least one/);
  assert.deepEqual(await call("set-time"), { time: Math.floor(wallet.now() / 1000) });
  await call("restart");
  const { ScreenSaver, Rotate, Lang } = await call("settings");
  assert.deepEqual([ScreenSaver, Rotate, Lang], [5, 1, 0]);
  assert.equal((await call("export-wallet", FIRST)).Addr, Addr);
  assert.deepEqual(await call("show-wallet", FIRST), { shown: true });
  await call("delete-wallet", FIRST);
  assert.deepEqual((await call("wallets")).Wallets, []);
  await call("clear-memory");
  assert.equal((await call("status")).Empty, true);
});

Deno.test("passwords come back as given, and codes match the RFCs", async () => {
  await using wallet = await plugIn();
  const { call } = wallet;
  const password = 'a\\t\t"é\\';
  await call("add-password", { name: "a", password });
  assert.equal((await call("password", FIRST)).Password, password);
  await assert.rejects(call("add-password", { name: "b", password: "€" }), /error 500/);
  assert.equal((await call("add-password", { name: "b", length: 9, symbols: 4 })).Index, 2);
  assert.match((await call("password", { index: 2 })).Password, /^\d{9}$/);
  await assert.rejects(call("add-2fa", FIRST), /TOTP needs a key/);
  await call("add-2fa", { ...FIRST, key: OTP_KEY });
  assert.equal((await call("code", { ...FIRST, time: 1111111109 })).Code, "081804");
  await call("delete-2fa", FIRST);
  await call("add-2fa", { ...FIRST, type: "hotp", key: OTP_KEY });
  assert.equal((await call("code", FIRST)).Code, "755224");
  assert.equal((await call("increment-counter", FIRST)).Code, "287082");
  assert.equal((await call("set-counter", { ...FIRST, counter: 9 })).Code, "520489");
  await call("delete-password", FIRST);
  assert.deepEqual((await call("passwords")).Passwords, [{ Name: "b", TwoFA: "NONE", Index: 1 }]);
});

Deno.test("a backup restores onto another device, only whole and with its key", async () => {
  using folder = scratch();
  const [file, short] = [folder.file("backup"), folder.file("short")];
  await using first = await plugIn();
  const entry = await first.call("add-wallet", { name: "w", coin: "ETH" });
  await first.call("backup", { file });
  assert.equal(Deno.statSync(file).mode & 0o777, 0o600);
  await assert.rejects(first.call("backup", { file }), /already exists/);
  await using second = await plugIn({}, { seed: "2" });
  Deno.writeFileSync(short, Deno.readFileSync(file).subarray(0, 1024));
  await assert.rejects(second.call("restore", { file: short }), /has 1024 bytes/);
  await second.call("restore", { file });
  assert.deepEqual((await second.call("wallets")).Wallets, [entry]);
  await using third = await plugIn({ "backup-key": "other" });
  await assert.rejects(third.call("restore", { file }), /error 301/);
});

Deno.test("a denied backup leaves no file", async () => {
  using folder = scratch();
  await using wallet = await plugIn({}, { confirm: "deny" });
  await assert.rejects(wallet.call("backup", { file: folder.file("backup") }), /error 100/);
  assert.deepEqual(folder.list(), []);
});

Deno.test("firmware is written in boot mode only", async () => {
  using folder = scratch();
  const file = folder.file("firmware");
  Deno.writeFileSync(file, new Uint8Array(1300));
  await using wallet = await plugIn();
  await assert.rejects(wallet.call("write-firmware", { file }), /not in boot mode/);
  await wallet.call("enter-boot");
  await assert.rejects(wallet.call("wallets"), /call exit-boot/);
  assert.equal((await wallet.call("write-firmware", { file })).bytes, 1300);
  await wallet.call("exit-boot");
  assert.equal((await wallet.call("status")).Mode, "pc");
});

Deno.test("an operation waits for the PIN, and a raw command does not", async () => {
  await using wallet = await plugIn({}, { confirm: "manual" });
  const reply = await wallet.call("command", { json: '{"Command":"GetWallets","CmdId":9}' });
  assert.deepEqual(reply, { Error: "PIN code required", CmdId: 9, ErrCode: 3 });
  await assert.rejects(wallet.call("command", { json: "[]" }), /a JSON object/);
  await assert.rejects(wallet.call("wallets"), /locked/);
  const timerExpired = () => wallet.board.signal("pin", "1234");
  wallet.board.clock.createTimer("person", { timerExpired }).start(30_000);
  assert.deepEqual((await wallet.call("wallets")).Wallets, []);
  await assert.rejects(wallet.call("clear-memory"), /error 101/);
});

Deno.test("a reply is complete with its last report", () => {
  for (const length of [0, 57, 58, 116, 117, 7609]) {
    const reply = concatenate(encodeReports(1, HidCommand.message, new Uint8Array(length)));
    assert.equal(driver.replyComplete(reply), true);
    assert.equal(driver.replyComplete(reply.subarray(0, -64)), false);
  }
});

Deno.test("the command line reaches a simulated wallet and a running one", async () => {
  const raw = await solderlessJson("call", "quantum", "command", 'json={"Command":"GetWallets"}');
  assert.deepEqual(raw.Wallets, []);
  await using running = await serve("run", "quantum", "--attach", "tcp");
  const via = `tcp:${running.port("tcp").port}`;
  await solderlessJson("call", "quantum", "restart", "--via", via);
  const { Serial, PinOk } = await solderlessJson("call", "quantum", "status", "--via", via);
  assert.deepEqual([Serial, PinOk], [running.ready.devices[0].info.serial, true]);
});
