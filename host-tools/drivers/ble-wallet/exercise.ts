import { MAX_VALUE_BYTES } from "../../../bus/ble/att.ts";
import { findChain } from "../../../devices/ble-wallet/chains.ts";
import { PAIRED } from "../../../devices/ble-wallet/memory.ts";
import { CHUNK_BYTES, CR, LF } from "../../../devices/ble-wallet/protocol.ts";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { parseFields } from "../../../firmware/fields.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { addressOn } from "./accounts.ts";
import { WalletClient } from "./client.ts";
import { TERMINATOR } from "./line.ts";
import { ACCESS, openWallet } from "./pairing.ts";
import { offerNft, pushFirmware } from "./transfers.ts";
import { ApprovalWatch } from "./watch.ts";

interface Payment {
  readonly chain: string;
  readonly to: string;
  readonly data: string;
}

const PAYEE = "44".repeat(20);
const COSMOS_PAYEE = "cosmos1g3zyg3zyg3zyg3zyg3zyg3zyg3zyg3zyr3dxfy";
/** Just enough to need a second chunk. */
const CONTENT = Uint8Array.from({ length: CHUNK_BYTES + 10 }, (_, index) => index);

const PAYMENTS: readonly Payment[] = [
  { chain: "ethereum", to: `0x${PAYEE}`, data: `E380843B9ACA0082520894${PAYEE}0580018080` },
  {
    chain: "cosmos",
    to: COSMOS_PAYEE,
    data: JSON.stringify({
      msgs: [{ type: "cosmos-sdk/MsgSend", value: { "to_address": COSMOS_PAYEE } }],
    }),
  },
  // For Ed25519: a sender and a sequence number, an empty script, gas and expiry, and the chain.
  { chain: "aptos", to: "0x1", data: `${"33".repeat(40)}00000000${"01".repeat(24)}01` },
];

export const exercise: Exercise = {
  tour,
  /** A new connection drops any half-sent message or transfer, and keeps an earlier pairing. */
  async ping({ port }) {
    port.disconnect?.();
    await askForChallenge(new WalletClient(port));
    port.disconnect?.();
  },
  repair,
  counters: (storage) => ({ paired: PAIRED.read(storage) ? 1 : 0 }),
  watch: (board, broken) => new ApprovalWatch(board, broken),
};

async function tour({ port }: Session): Promise<void> {
  const stranger = new WalletClient(port);
  await askForChallenge(stranger);
  await stranger.line.send("PIN_FAIL");

  const client = await openWallet(port, parseFields("argument", ACCESS, {}));
  await client.line.send("PIN_OK");
  const [accountId] = await client.ask("REQ_ACCOUNT_ID", /^accountId:(\w+)$/);
  await client.ask(`accountId:${accountId}`, /^ACCOUNT_ID_OK$/);
  await client.ask("pubkey:solana,m/44'/501'/0'/0'", /^pubkeyData:/);
  await client.ask("verify:bitcoin", /^Address_OK$/);
  for (const [index, payment] of PAYMENTS.entries()) {
    await pay(client, payment);
    await client.line.send(`${index === 0 ? "BCAST_FAIL" : "BCAST_OK"},${payment.chain},1`);
  }
  await offerNft(client, "Tour", CONTENT);
  await pushFirmware(client, CONTENT);
}

async function askForChallenge(client: WalletClient): Promise<void> {
  await client.ask("request", /^ID:/);
}

async function pay(client: WalletClient, { chain: name, to, data }: Payment): Promise<void> {
  const chain = findChain(name)!;
  const from = await addressOn(client, chain);
  await client.ask(`destinationAddress:${from},${to},0.1,${name}`, /^Signed_OK$/);
  await client.ask(`sign:${name},${chain.path},${data}`, /^signResult:/);
}

/** Ends a command with CR LF and nowhere else. A full chunk has more to follow, so it stays. */
function repair(value: Uint8Array): Uint8Array {
  if (value.length >= CHUNK_BYTES) return value.subarray(0, MAX_VALUE_BYTES);
  return concatenate([value.filter((byte) => byte !== CR && byte !== LF), TERMINATOR]);
}
