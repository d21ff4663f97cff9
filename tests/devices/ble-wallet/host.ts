import assert from "node:assert/strict";
import { device } from "../../../devices/ble-wallet/mod.ts";
import { simulate } from "../../support/simulation.ts";

export const MNEMONIC = `${"abandon ".repeat(11)}about`;
export const ETHEREUM = "0x9858EfFD232B4033E47d90003D41EC34EcaEda94";

/** The host's half of TEA, which the firmware does not have. */
export function decryptChallenge(digits, key = 0x1234) {
  let [left, right] = [digits.slice(0, 8), digits.slice(8)].map((word) => parseInt(word, 16));
  for (let sum = 0xc6ef3720, cycle = 0; cycle < 32; cycle++, sum -= 0x9e3779b9) {
    right = right - ((left << 4) + key ^ left + sum ^ (left >>> 5) + key) >>> 0;
    left = left - ((right << 4) + key ^ right + sum ^ (right >>> 5) + key) >>> 0;
  }
  return [left, right].map((word) => word.toString(16).padStart(8, "0")).join("").toUpperCase();
}

export const base64 = (text) => new TextEncoder().encode(text).toBase64();
export const cut = (text, size) => text.match(new RegExp(`[^]{1,${size}}`, "g"));

/** A wallet and a host that speaks raw text to it. */
export async function openWallet(settings = {}, options = {}) {
  const given = { "account-id": "5F60789A", ...!settings.empty && { mnemonic: MNEMONIC } };
  const wallet = await simulate(device, { ...given, ...settings }, { confirm: "auto", ...options });
  return Object.assign(wallet, {
    /** Makes the writes, and gives all that is notified until the device has been quiet a while. */
    async say(...writes) {
      for (const text of writes) await wallet.port.write(new TextEncoder().encode(text));
      const replies = [];
      for (let value; (value = await wallet.port.read(600));) {
        replies.push(new TextDecoder().decode(value));
      }
      return replies;
    },
    async expect(writes, ...replies) {
      assert.deepEqual(await wallet.say(...[writes].flat()), replies);
    },
    /** Goes as far as the one-time code, and gives that message. */
    async validate() {
      const [challenge] = await wallet.say("request");
      await wallet.expect(`ID:${decryptChallenge(challenge.slice(3))}`, "VALID");
      if (options.confirm !== "manual") return (await wallet.say("validation"))[0];
      await wallet.expect("validation");
      wallet.board.signal("pin", "1234");
      return (await wallet.say())[0];
    },
    noted: (pattern) => assert.match(wallet.notes.splice(0).join("\n"), pattern),
    facts: () => device.inspect(wallet.board.storage, { secrets: false }),
  });
}

export async function pairedWallet(settings = {}, options = {}) {
  const wallet = await openWallet(settings, options);
  await wallet.validate();
  await wallet.expect("PIN_OK");
  return wallet;
}
