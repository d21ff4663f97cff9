import assert from "node:assert/strict";
import { plugIn } from "./host.ts";

const KEY = "6B9FC20241EA036B6B33493DE19FCAFAE04900964A9FD8D288EB6EBB068E5F2D";
const WIF = "cRBufFKVRoJgPs9S5ajckraiRWP58BPBTp2dz6UFUKpFXMqVL81n";
const ADDRESS = "miYiX7VK8nzE9HyNRF1FfctbaxqQiTKvAE";
/** The key of RFC 4226 and RFC 6238. */
const RFC_KEY = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";

function spend(input, amount = "a086010000000000") {
  const script = `1976a914${"11".repeat(20)}88ac`;
  const inputs = [1, 2].map((number) =>
    `${`0${number}`.repeat(32)}00000000${number === input ? script : "00"}ffffffff`
  );
  const Tx = `0100000002${inputs.join("")}01${amount}${script}0000000001000000`;
  return { Index: 1, Input: `${input}/2`, Tx };
}

Deno.test("the specification's key reproduces from each of its forms", async () => {
  await using host = await plugIn();
  await host.send("AddWallet", { Name: "WIF", Type: "BTC", Key: WIF });
  const data = await host.send("GetWalletData", { Index: 1 });
  assert.deepEqual([data.Key, data.WIF, data.Addr], [KEY, WIF, ADDRESS]);
  assert.match(data.Seed, /^high wrap letter .* elbow lake pattern$/);
  for (const [Name, Key] of [["Hex", KEY], ["Words", data.Seed]]) {
    await host.send("AddWallet", { Name, Type: "BTC", Key, TestNet: true });
  }
  const { Wallets } = await host.send("GetWallets");
  assert.deepEqual(Wallets.map(({ Addr }) => Addr), [ADDRESS, ADDRESS, ADDRESS]);
  assert.equal(await host.code("ShowWalletKey", { Index: 1 }), 0);
  assert.equal(await host.code("GetWalletPubKey", { Index: 1 }), 400);
  const wrong = [[{ Type: "X" }, 400], [{ Key: "00" }, 403], [{ Name: "Hex" }, 404]];
  for (const [change, code] of [...wrong, [{ Name: "a/b" }, 405]]) {
    const request = { Name: "New", Type: "BTC", Key: KEY, ...change };
    assert.equal(await host.code("AddWallet", request), code);
  }
});

Deno.test("an XRP secret gives the ledger's genesis account", async () => {
  await using host = await plugIn();
  const Key = "snoPBrXtMeMyMHUVTgbuqAfg1SUTb";
  await host.send("AddWallet", { Name: "Genesis", Type: "XRP", Key });
  const { Addr, Secret, PriveKey } = await host.send("GetWalletData", { Index: 1 });
  assert.deepEqual([Addr, Secret, PriveKey], ["rHb9CJAWyB4rj91VRWn96DkukG4bwdtyTh", Key, false]);
  assert.match((await host.send("GetWalletPubKey", { Index: 1 })).PubKey, /^0330E7FC9D56BB25/);
});

Deno.test("one approval covers the inputs of one transaction, in order", async () => {
  await using host = await plugIn();
  await host.send("AddWallet", { Name: "Coins", Type: "BTC", Key: WIF });
  const screens = [];
  host.board.observers.add({
    panelChanged: ({ prompt, screen }) => prompt && screens.push(screen),
  });
  const steps = [[spend(2), 408], [spend(1), 0], [spend(2), 0], [spend(2), 408]];
  const swapped = [[spend(1), 0], [spend(2, "ffffff0000000000"), 408]];
  for (const [request, code] of [...steps, ...swapped, [{ ...spend(1), Tx: "00" }, 407]]) {
    assert.equal(await host.code("SignTransaction", request), code);
  }
  assert.deepEqual(screens.map(([amount]) => amount), ["Send 0.001 BTC", "Send 0.001 BTC"]);
});

Deno.test("the fullest lists still fit a message", async () => {
  await using host = await plugIn();
  const fill = async (command, width, fields) => {
    for (let count = 0;; count++) {
      const code = await host.code(command, { Name: `${count}`.padEnd(width, "x"), ...fields });
      if (code !== 0) return [count, code];
    }
  };
  assert.deepEqual(await fill("AddWallet", 15, { Type: "ETH", Key: KEY }), [57, 406]);
  assert.deepEqual(await fill("AddPassword", 20, { Password: "x" }), [100, 507]);
  assert.equal((await host.send("GetWallets")).Wallets.length, 57);
  assert.equal((await host.send("GetPasswords")).Passwords.length, 100);
});

Deno.test("passwords are unescaped or generated", async () => {
  await using host = await plugIn();
  await host.send("AddPassword", { Name: "Typed", Password: "user\\tword\\r" });
  await host.send("AddPassword", { Name: "Random", Rnd: "10", Symbols: 4 });
  assert.equal((await host.send("GetPasswordData", { Index: 1 })).Password, "user\tword\r");
  assert.match((await host.send("GetPasswordData", { Index: 2 })).Password, /^\d{10}$/);
  for (const [Password, code] of [["\0", 500], ["a\\b", 503], ["", 504]]) {
    assert.equal(await host.code("AddPassword", { Name: "New", Password }), code);
  }
});

Deno.test("one-time codes match RFC 4226 and RFC 6238", async () => {
  await using host = await plugIn();
  const Index = 1;
  await host.send("AddPassword", { Name: "Mail", Password: "x" });
  await host.send("Add2FA", { Index, Type: "HOTP", Key: RFC_KEY });
  assert.deepEqual(await host.send("Get2FA", { Index }), { Code: "755224", Counter: 0 });
  assert.deepEqual(await host.send("IncCntr2FA", { Index }), { Code: "287082", Counter: 1 });
  assert.equal((await host.send("SetCntr2FA", { Index, Counter: 9 })).Code, "520489");
  await host.send("Del2FA", { Index });
  await host.send("Add2FA", { Index, Type: "TOTP", Key: RFC_KEY });
  assert.equal(await host.code("Get2FA", { Index }), 509);
  await host.send("SetTime", { Time: 1111111109 });
  assert.deepEqual(await host.send("Get2FA", { Index }), { Code: "081804", ValidTime: 29 });
  assert.equal(await host.code("IncCntr2FA", { Index }), 508);
  await host.send("Del2FA", { Index });
  await host.send("Add2FA", { Index, Type: "U2F", Key: "" });
  assert.equal((await host.send("IncCntr2FA", { Index })).Counter, 1);
});

Deno.test("a backup restores onto another device, whole and with its key only", async () => {
  await using source = await plugIn();
  await source.send("AddWallet", { Name: "Coins", Type: "BTC", Key: WIF });
  assert.equal(await source.code("BackupBlockRead", { Addr: 0, Size: 512 }), 300);
  const { Size } = await source.send("BackupKey");
  const blocks = [];
  for (let Addr = 0; Addr < Size; Addr += 512) {
    const range = { Addr, Size: 512 };
    blocks.push({ ...range, ...await source.send("BackupBlockRead", range) });
  }
  const restore = async (settings, file) => {
    await using target = await plugIn(settings, { seed: "2" });
    await target.send("BackupKey");
    let code = 0;
    for (const block of file) code ||= await target.code("BackupBlockWrite", block);
    return [code, (await target.send("GetWallets")).Wallets[0]?.Addr];
  };
  assert.deepEqual(await restore({}, blocks), [0, ADDRESS]);
  assert.deepEqual(await restore({ "backup-key": "other" }, blocks), [301, undefined]);
  const damaged = blocks.with(9, { ...blocks[9], Data: "00".repeat(512) });
  assert.deepEqual(await restore({}, damaged), [302, undefined]);
});
