import { MAX_VALUE_BYTES } from "../../../bus/ble/att.ts";
import { findChain } from "../../../devices/ble-wallet/chains.ts";
import { PAIRED } from "../../../devices/ble-wallet/memory.ts";
import { CHUNK_BYTES, LF, MAX_MESSAGE_BYTES, Wait } from "../../../devices/ble-wallet/protocol.ts";
import { decodeLatin1, encodeLatin1 } from "../../../firmware/codec/text.ts";
import { parseFields } from "../../../firmware/fields.ts";
import type { Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { addressOn } from "./accounts.ts";
import { USER_PATIENCE, WalletClient } from "./client.ts";
import { ACCESS, openWallet } from "./pairing.ts";
import { SAMPLE_PAYMENTS, type SamplePayment } from "./sample-payments.ts";
import { offerNft, pushFirmware } from "./transfers.ts";
import { ApprovalWatch } from "./watch.ts";

/** Just enough to need a second chunk. */
const CONTENT = Uint8Array.from({ length: CHUNK_BYTES + 10 }, (_, index) => index);
/** Hex in a `sign:` command: all of its data, or one value of its JSON. */
const SIGNED_HEX = /(?<=^sign:[^,]*,[^,]*,)[^{].*|(?<=^sign:.*"(?:hex|data)":")[^"]*/s;

export const exercise: Exercise = {
  tour,
  detours: [speakLikeTheApp, sendTooMuch],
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
  for (const [index, payment] of SAMPLE_PAYMENTS.entries()) {
    await pay(client, payment);
    await client.line.send(`${index === 0 ? "BCAST_FAIL" : "BCAST_OK"},${payment.chain},1`);
  }
  await offerNft(client, "Tour", CONTENT);
  await pushFirmware(client, CONTENT);
}

async function askForChallenge(client: WalletClient): Promise<void> {
  await client.ask("request", /^ID:/);
}

/** The data goes in one write, so that a change to its length does not end it early. */
async function pay(client: WalletClient, { chain: name, to, data }: SamplePayment): Promise<void> {
  const chain = findChain(name)!;
  const address = await addressOn(client, chain);
  const [key] = await client.ask(`pubkey:${name},${chain.path}`, /^pubkeyData:\w+,(\w+)$/);
  await client.ask(`destinationAddress:${address},${to},0.1,${name}`, /^Signed_OK$/);
  const unsigned = data({ address, publicKey: Uint8Array.fromHex(key) });
  await client.line.sendChunk(encodeLatin1(`sign:${name},${chain.path},${unsigned}`), true);
  await client.expect("sign", /^signResult:/, USER_PATIENCE);
}

/** In base64 with no terminator, and with each chunk of a name twice. */
async function speakLikeTheApp({ port }: Session): Promise<void> {
  await openWallet(port, parseFields("argument", ACCESS, {}));
  const name = "n".repeat(CHUNK_BYTES);
  const texts = [
    ...["address:bitcoin", "DATA_NFT_TEXT_0SIZE"],
    ...[`DATA_NFT_TEXT_${CHUNK_BYTES + 1}SIZE`, name, name, "!", "!"],
    ...["DATA_NFT_IMG_4SIZE", "AAEC", "DATA_OTA_2SIZE", "C0DE"],
  ];
  for (const text of texts) {
    await port.write(encodeLatin1(btoa(text)));
    await awaitSilence(port, Wait.long);
  }
}

async function sendTooMuch({ port }: Session): Promise<void> {
  const command = "sign:".padEnd(MAX_MESSAGE_BYTES + 1, "0");
  for (const text of [command, btoa(command)]) {
    const bytes = encodeLatin1(`${text}\r\n`);
    for (let offset = 0; offset < bytes.length; offset += MAX_VALUE_BYTES) {
      await port.write(bytes.subarray(offset, offset + MAX_VALUE_BYTES));
    }
  }
}

/** Ends a command with CR LF and nowhere else. A full chunk has more to follow, so it stays. */
function repair(value: Uint8Array): Uint8Array {
  if (value.length >= CHUNK_BYTES && !value.includes(LF)) return value;
  const command = decodeLatin1(value).replace(/[\r\n]/g, "").replace(SIGNED_HEX, toHexDigits);
  return encodeLatin1(`${command}\r\n`);
}

/** So that a change reaches the transaction, instead of being refused as bad hex. */
function toHexDigits(text: string): string {
  const digits = text.replace(/[^\da-f]/gi, (other) => (other.charCodeAt(0) % 16).toString(16));
  return digits.length % 2 === 0 ? digits : `${digits}0`;
}
