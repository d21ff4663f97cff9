import assert from "node:assert/strict";
import { HDNodeWallet } from "ethers";
import { parseFields } from "../../../../firmware/fields.ts";
import { BACKUP_OPERATIONS } from "../../../../host-tools/drivers/ble-wallet/backup-operations.ts";

const NUMBERS = `${"0 ".repeat(11)}3`;

/** With no session, since these operations must not need the device. */
function call(name, texts = {}) {
  const operation = BACKUP_OPERATIONS[name];
  return operation.run(undefined, parseFields("parameter", operation.parameters, texts));
}

Deno.test("encode-backup writes the entropy given, or else a new one", () => {
  assert.equal(call("encode-backup", { entropy: "00".repeat(16) }).numbers, NUMBERS);
  const { numbers } = call("encode-backup");
  assert.equal(call("restore-backup", { numbers }).entropy.length, 32);
  assert.notEqual(call("encode-backup").numbers, numbers);
});

Deno.test("restore-backup shows the wallet of the numbers and the passphrase", () => {
  const restored = call("restore-backup", { numbers: NUMBERS, passphrase: "TREZOR" });
  assert.equal(restored.entropy, "00".repeat(16));
  assert.match(restored.seed, /^b43c67f1b354a8c17e73d8b483f349f3/);
  const master = HDNodeWallet.fromSeed(`0x${restored.seed}`);
  assert.equal(`0x${restored.fingerprint}`, master.fingerprint);
  assert.equal(restored.addresses.ethereum, master.derivePath("m/44'/60'/0'/0/0").address);
});

Deno.test("both warn that BIP-39 gives another wallet, in their summary and their result", () => {
  for (const { summary } of Object.values(BACKUP_OPERATIONS)) assert.match(summary, /BIP-39/);
  assert.match(call("encode-backup").warning, /different wallet/);
  assert.match(call("restore-backup", { numbers: NUMBERS }).warning, /different wallet/);
});

Deno.test("bad entropy and a bad checksum are refused", () => {
  assert.throws(() => call("encode-backup", { entropy: "00".repeat(17) }), /16, 20, 24, 28 or 32/);
  assert.throws(() => call("restore-backup", { numbers: "0 ".repeat(12) }), /checksum is wrong/);
});
