import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { Transaction } from "ethers";
import { scratch, solderlessJson } from "../../support/cli.ts";
import { runInGuest } from "../support/guest.ts";

/** bluetoothd listens on BR/EDR with the same MTU, where Linux allows no less than 48. */
const MTUS = [48, 517];
const PARTS = ["host", "controller"].flatMap((role) => MTUS.map((mtu) => ({ role, mtu })));
const SCRIPT = [
  '. "$ROOT/tests/system/ble/bluez.sh"',
  ...PARTS.map(({ role, mtu }) => `part ${role} ${mtu}`),
].join("\n");

// The first of BIP-39's test vectors, and the addresses that other wallets publish for it.
const MNEMONIC = `${"abandon ".repeat(11)}about`;
const ADDRESSES = {
  ethereum: "0x9858EfFD232B4033E47d90003D41EC34EcaEda94",
  bitcoin: "37VucYSaXLCAsxYyAPfbSi9eh4iEcbShgf",
  solana: "HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk",
};

const MAX_VALUE_BYTES = 512;
const FIRMWARE = Uint8Array.from({ length: 600 }, (_, index) => index % 251);
/** Sized so that the request fits the longest write, and the reply overflows any notification. */
const PAYMENT = Transaction.from({
  type: 2,
  chainId: 1,
  nonce: 9,
  maxFeePerGas: 30e9,
  maxPriorityFeePerGas: 1e9,
  gasLimit: 30000,
  to: `0x${"35".repeat(20)}`,
  value: 10n ** 18n,
  data: `0x${"5a".repeat(160)}`,
});
const ORDERS = {
  chains: Object.keys(ADDRESSES),
  firmware: FIRMWARE.toHex(),
  payment: { to: PAYMENT.to, unsigned: PAYMENT.unsignedSerialized },
};

Deno.test("a bleak app on BlueZ pairs, reads addresses and gets a signature", async (test) => {
  using folder = scratch();
  Deno.writeTextFileSync(folder.file("orders.json"), JSON.stringify(ORDERS));
  for (const { role, mtu } of PARTS) {
    const image = folder.file(`${role}-${mtu}.image`);
    await solderlessJson("create", "ble-wallet", image, "--set", `mnemonic=${MNEMONIC}`);
  }
  const { code, output } = await runInGuest(SCRIPT, {
    modules: ["hci_vhci", "hci_uart"],
    folder: folder.path,
    seconds: 900,
  });
  assert.equal(code, 0, output);
  if (output.includes("BlueZ did not take the adapter")) console.warn(output);

  for (const { role, mtu } of PARTS) {
    await test.step(`as a ${role}, at an MTU of ${mtu}`, async () => {
      const file = (kind) => folder.file(`${role}-${mtu}.${kind}`);
      const read = (kind) => Deno.readTextFileSync(file(kind));
      const notes = read("device").match(/^.*"event":"note".*$/gm)?.join("\n") ?? "";
      assert.ok(folder.list().includes(`${role}-${mtu}.ok`), read("log") + notes);
      const app = JSON.parse(read("json"));
      const wallet = await solderlessJson("inspect", file("image"));

      assert.equal(app.found, wallet.address);
      assert.deepEqual(app.addresses, ADDRESSES);
      assert.equal(app.longestNotification, Math.min(mtu - 3, MAX_VALUE_BYTES));

      const signed = Transaction.from(app.signed);
      assert.equal(signed.unsignedSerialized, PAYMENT.unsignedSerialized);
      assert.equal(signed.from, ADDRESSES.ethereum);

      assert.match(notes, /the connection dropped after 600 of 1200 bytes/);
      const digest = createHash("sha256").update(FIRMWARE).digest("hex");
      assert.equal(wallet.firmware.sha256.toLowerCase(), digest);

      assert.match(`${app.bonding}`, /AuthenticationFailed/);
      assert.match(notes, /link-level pairing/);
    });
  }
});
