import { Transaction, Wallet } from "ethers";
import assert from "node:assert/strict";
import { addressesOf } from "../../../../devices/ble-wallet/chains.ts";
import { mnemonicSeed } from "../../../../firmware/coins/mnemonic.ts";
import { UsageError } from "../../../../firmware/errors.ts";
import { createRandom } from "../../../../host-tools/runtime/entropy.ts";
import { scratch, serve, solderlessJson } from "../../../support/cli.ts";
import { ETHEREUM, MNEMONIC, wallet } from "./rig.ts";

const TO = `0x${"35".repeat(20)}`;
const TRANSACTION = Transaction.from({
  type: 2,
  chainId: 1,
  to: TO,
  value: 1,
  gasLimit: 90_000,
  maxFeePerGas: 9,
  data: `0x${"ab".repeat(400)}`,
});
const PAYMENT = { chain: "ethereum", to: TO, amount: "0.1", data: TRANSACTION.unsignedSerialized };
const OWNER = Wallet.fromPhrase(MNEMONIC);
const SIGNED = await OWNER.signTransaction(TRANSACTION);
const ADDRESSES = addressesOf(mnemonicSeed(MNEMONIC, ""));

function fileOf(folder, length) {
  Deno.writeFileSync(folder.file("content"), createRandom("content", "1").bytes(length));
  return folder.file("content");
}

for (const dialect of ["document", "app"]) {
  // At 49 an Aptos address is cut where an EVM address would end.
  for (const mtu of [23, 49, 517]) {
    Deno.test(`every operation works in the ${dialect} dialect at MTU ${mtu}`, async () => {
      await using rig = await wallet({ dialect, "account-id": "5F60789A" }, { mtu });
      using folder = scratch();
      const account = "5f60789a";
      assert.equal((await rig.call("pair")).hasWallet, true);
      assert.deepEqual(await rig.call("account-id"), { accountId: "5F60789A" });
      assert.deepEqual(await rig.call("addresses"), ADDRESSES);
      const { publicKey } = await rig.call("public-key", { chain: "ethereum" });
      assert.equal(`0x${publicKey}`, OWNER.publicKey);
      assert.equal((await rig.call("confirm-address", { chain: "Ethereum" })).address, ETHEREUM);
      assert.equal((await rig.call("sign", { ...PAYMENT, account })).result, SIGNED);
      await rig.call("report-broadcast", { chain: "ethereum", hash: "0xab" });
      const file = fileOf(folder, 1000);
      const nft = await rig.call("send-nft", { name: "猫".repeat(100), file, account });
      const firmware = await rig.call("update-firmware", { file });
      const stored = rig.inspect();
      assert.deepEqual([stored.nft, stored.firmware], [nft, firmware]);
      assert.equal(stored.lastBroadcast.hash, "0xab");
      // The vendor's app would lose these long replies, though the driver joins them.
      const expected = dialect === "app"
        ? /automatic user|several notifications/
        : /automatic user/;
      assert.deepEqual(rig.notes.filter((note) => !expected.test(note)), []);
    });
  }
}

Deno.test("transfers may end anywhere in a chunk, and a name may repeat itself", async () => {
  await using rig = await wallet();
  using folder = scratch();
  for (const length of [1, 149, 150, 151, 199, 200, 201, 600]) {
    const file = fileOf(folder, length);
    const nft = await rig.call("send-nft", { name: "n".repeat(length), file });
    const firmware = await rig.call("update-firmware", { file });
    assert.deepEqual([rig.inspect().nft, rig.inspect().firmware], [nft, firmware]);
  }
});

Deno.test("it signs with another path, and takes JSON of many lines", async () => {
  await using rig = await wallet();
  const path = "m/44'/60'/0'/0/1";
  const from = "0x6Fac4D18c912343BF86fa7049364Dd4E424Ab9C0";
  const fields = { nonce: 0, "gas_price": 1, "gas_limit": 21000, to: TO, value: 1 };
  const data = JSON.stringify(fields, null, 2).replaceAll("\n", "\r\n");
  const { result } = await rig.call("sign", { ...PAYMENT, path, from, data });
  assert.equal(Transaction.from(result).from, from);
});

Deno.test("pair=false needs an earlier pairing, which outlasts a power cut", async () => {
  await using rig = await wallet();
  const request = { chain: "ethereum", pair: "false" };
  await assert.rejects(rig.call("address", request), /did not answer address/);
  await rig.call("pair");
  rig.powerCycle();
  const account = rig.inspect().accountId;
  assert.equal((await rig.call("address", { ...request, account })).address, ETHEREUM);
});

Deno.test("each refusal is a failure that names its cause", async () => {
  for (const dialect of ["document", "app"]) {
    await using rig = await wallet({ dialect });
    await assert.rejects(rig.call("pair", { "challenge-key": "00".repeat(16) }), /challenge-key/);
    await assert.rejects(rig.call("addresses", { account: "00000000" }), /not this wallet's/);
    await assert.rejects(rig.call("sign", { ...PAYMENT, to: `0x${"36".repeat(20)}` }), /ERROR/);
  }
  await using denying = await wallet({}, { confirm: "deny" });
  await assert.rejects(denying.call("sign", PAYMENT), /payment was rejected/);
  await assert.rejects(denying.call("confirm-address", { chain: "tron" }), /not confirmed/);
  await using unattended = await wallet({}, { confirm: "manual" });
  await assert.rejects(unattended.call("pair"), /did not answer validation/);
});

Deno.test("a device with no wallet pairs and updates, and nothing more", async () => {
  await using rig = await wallet({ empty: "true" });
  using folder = scratch();
  assert.equal((await rig.call("pair")).hasWallet, false);
  assert.equal((await rig.call("update-firmware", { file: fileOf(folder, 9) })).bytes, 9);
  await assert.rejects(rig.call("addresses"), /holds no wallet/);
});

Deno.test("bad arguments are refused before anything is sent", async () => {
  await using rig = await wallet();
  using folder = scratch();
  for (
    const [name, texts, cause] of [
      ["address", { chain: "dogecoin" }, /one of ethereum/],
      ["public-key", { chain: "cosmos", path: "m/x" }, /BIP-32 path/],
      ["sign", { ...PAYMENT, to: "a,b" }, /an address/],
      ["sign", { ...PAYMENT, data: "00\nPIN_OK" }, /hex or a JSON/],
      ["sign", { ...PAYMENT, data: "00".repeat(20_000) }, /at most 32768/],
      ["sign", { ...PAYMENT, path: "m/1" }, /give from/],
      ["report-broadcast", { chain: "tron" }, /either hash or error/],
      ["send-nft", { name: "a\nb", file: "x" }, /one line/],
      ["update-firmware", { file: fileOf(folder, 0) }, /has 0 bytes/],
    ]
  ) {
    const refusal = await rig.call(name, texts).catch((error) => error);
    assert.ok(refusal instanceof UsageError && cause.test(refusal.message), String(refusal));
  }
  assert.equal(rig.inspect().paired, false);
});

Deno.test("the command line signs through tcp at the smallest MTU", async () => {
  await using running = await serve(
    ...["run", "ble-wallet", "--attach", "tcp", "--mtu", "23", "--set", `mnemonic=${MNEMONIC}`],
  );
  const payment = Object.entries(PAYMENT).map((entry) => entry.join("="));
  const via = ["--via", `tcp:${running.port("tcp").port}`];
  const { result } = await solderlessJson("call", "ble-wallet", "sign", ...payment, ...via);
  assert.equal(result, SIGNED);
});
