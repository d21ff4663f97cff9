import assert from "node:assert/strict";
import { ed25519 } from "@noble/curves/ed25519.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { findChain } from "../../../../devices/ble-wallet/chains.ts";
import { signFor } from "../../../../devices/ble-wallet/signing/mod.ts";
import { Malformed } from "../../../../firmware/codec/malformed.ts";

/** One chain's signer, with a key given in hex. */
export function wallet(name, key = "46".repeat(32), address = undefined) {
  const chain = findChain(name);
  const secret = Uint8Array.fromHex(key);
  const curve = ["solana", "aptos", "sui"].includes(name) ? ed25519 : secp256k1;
  const publicKey = curve.getPublicKey(secret);
  const account = { secret, publicKey, address: address ?? chain.address(publicKey) };
  const attempt = (data, to) =>
    signFor(chain, account, typeof data === "string" ? data : JSON.stringify(data), to);
  return {
    ...account,
    attempt,
    sign(data, to) {
      const result = attempt(data, to);
      assert.equal(typeof result, "string", result.reason);
      return result;
    },
    refuses(data, to, reason) {
      const result = attempt(data, to);
      assert.ok(result instanceof Malformed, "the data was signed");
      assert.match(result.reason, reason);
    },
    /** Hex that is cut short is refused, and hex with a byte changed never throws. */
    survivesDamage(hex, to, wrap = (damaged) => damaged) {
      assert.ok(attempt(wrap(hex.slice(0, -2)), to) instanceof Malformed);
      for (let at = 0; at < hex.length; at += 2) {
        attempt(wrap(hex.slice(0, at)), to);
        attempt(wrap(hex.slice(0, at) + "ff" + hex.slice(at + 2)), to);
      }
    },
  };
}
