/** Pairing, and the steps that come before every other operation. */

import { SETTINGS } from "../../../devices/ble-wallet/settings.ts";
import { viewOf } from "../../../firmware/codec/bytes.ts";
import { formatHex } from "../../../firmware/codec/hex.ts";
import { Failure } from "../../../firmware/errors.ts";
import { BOOLEAN, matching, type ValuesOf } from "../../../firmware/fields.ts";
import { defineOperation, type Operations, type Port } from "../driver.ts";
import { DEVICE_PATIENCE, Silence, WalletClient } from "./client.ts";

const TEA_CYCLES = 32;
const TEA_DELTA = 0x9e3779b9;
/** Only the document's dialect gives a verdict on the code, so this wait may come to nothing. */
const VERDICT_MILLISECONDS = 300;

const KEY = { "challenge-key": SETTINGS["challenge-key"] } as const;

export const PAIRING = {
  pair: { summary: "pair first; false if that was done before", format: BOOLEAN, default: "true" },
  ...KEY,
} as const;

export const ACCESS = {
  account: {
    summary: "the account id that the wallet must have",
    format: matching(/^[0-9a-z]{1,64}$/i, "an account id, in letters and digits"),
    optional: true,
  },
  ...PAIRING,
} as const;

/** Opens a device that may hold no wallet. */
export async function openDevice(
  port: Port,
  values: ValuesOf<typeof PAIRING>,
): Promise<WalletClient> {
  const client = new WalletClient(port);
  if (values.pair) await pair(client, values["challenge-key"]);
  return client;
}

export async function openWallet(
  port: Port,
  values: ValuesOf<typeof ACCESS>,
): Promise<WalletClient> {
  const client = new WalletClient(port);
  if (values.pair && !(await pair(client, values["challenge-key"])).hasWallet) {
    throw new Failure("the device holds no wallet");
  }
  if (values.account) await client.ask(`accountId:${values.account}`, /^ACCOUNT_ID_OK$/);
  return client;
}

/** It gives back the code that came over the air, where an app has its user read the screen. */
async function pair(
  client: WalletClient,
  key: Uint8Array,
): Promise<{ code: string; hasWallet: boolean }> {
  const [challenge] = await client.ask("request", /^ID:([0-9a-f]{16})$/i, DEVICE_PATIENCE);
  const answer = formatHex(decryptTea(key, Uint8Array.fromHex(challenge)));
  try {
    await client.ask(`ID:${answer}`, /^VALID$/, DEVICE_PATIENCE);
  } catch (error) {
    if (!(error instanceof Silence)) throw error;
    throw new Failure("the device did not accept the answer to its challenge: check challenge-key");
  }
  const [code, flag] = await client.ask("validation", /^PIN:(\d+),([YN])$/);
  await client.line.send(`pinCodeValue:${code},receivedPin:${code}`);
  if (await client.receive(VERDICT_MILLISECONDS) !== "PIN_OK") await client.line.send("PIN_OK");
  return { code, hasWallet: flag === "Y" };
}

/** One block of the Tiny Encryption Algorithm, with block and key as big-endian words. */
function decryptTea(key: Uint8Array, block: Uint8Array): Uint8Array {
  const [k0, k1, k2, k3] = [0, 4, 8, 12].map((offset) => viewOf(key).getInt32(offset));
  let left = viewOf(block).getInt32(0);
  let right = viewOf(block).getInt32(4);
  for (let cycle = TEA_CYCLES; cycle > 0; cycle--) {
    const sum = Math.imul(cycle, TEA_DELTA);
    right = right - ((left << 4) + k2 ^ left + sum ^ (left >>> 5) + k3) | 0;
    left = left - ((right << 4) + k0 ^ right + sum ^ (right >>> 5) + k1) | 0;
  }
  const result = new Uint8Array(block.length);
  viewOf(result).setInt32(0, left);
  viewOf(result).setInt32(4, right);
  return result;
}

export const PAIRING_OPERATIONS: Operations = {
  pair: defineOperation({
    summary: "answer the authenticity challenge and confirm the one-time code",
    parameters: KEY,
    run: ({ port }, values) => pair(new WalletClient(port), values["challenge-key"]),
  }),
};
