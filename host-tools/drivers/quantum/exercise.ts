import { NONCE_BYTES } from "../../../bus/usb/hid/packet.ts";
import { HEADER_BYTES } from "../../../devices/quantum/backup-file.ts";
import { SECOND } from "../../../firmware/codec/calendar.ts";
import { hex } from "../../../firmware/codec/hex.ts";
import type { Port, Session } from "../driver.ts";
import type { Exercise } from "../exercise.ts";
import { awaitSilence } from "../reply.ts";
import { QuantumClient, USER_PATIENCE } from "./client.ts";
import { signBitcoin } from "./sign-bitcoin.ts";
import { Signer } from "./signer.ts";
import { ConsentWatch } from "./watch.ts";

const NONCE = new Uint8Array(NONCE_BYTES).fill(0x5a);
const PAYEE = "44".repeat(20);
const FIRST = { Index: 1 };

/** It has two inputs, since only the first is put to the user. */
const BITCOIN_PAYMENT = hex(`01000000 02
  ${"11".repeat(32)} 00000000 00 FFFFFFFF
  ${"22".repeat(32)} 01000000 00 FFFFFFFF
  01 A086010000000000 19 76A914 ${PAYEE} 88AC 00000000`);
const ETHER_PAYMENT = hex(`E3 80 843B9ACA00 825208 94 ${PAYEE} 05 80 01 80 80`);

/** It has no `counters`: a host may set, delete or restore each one, once the user agrees. */
export const exercise: Exercise = {
  tour,
  async ping({ port }) {
    // Half a message, or a question to the user, keeps the device busy until it times out.
    await awaitSilence(port, USER_PATIENCE);
    await (await QuantumClient.open(port, NONCE)).send("GetStatus");
  },
  watch: (board, broken) => new ConsentWatch(board, broken),
};

async function tour(session: Session): Promise<void> {
  const { port } = session;
  const client = await QuantumClient.unlocked(port, NONCE);
  await client.send("SetTime", { Time: Math.floor(session.now() / SECOND) });
  await client.ask("ClearMemory");
  await client.ask("AddUser", { Name: "Tour", Admin: true });
  await client.ask("InitRnd");
  await client.ask("SetSettings", { ...await client.send("GetSettings"), Rotate: 1 });
  await useWallets(client);
  await usePasswords(client);
  await beginBackup(client);
  await client.restartWith("SetBootMode");
  await useBootloader(port);
  await (await QuantumClient.unlocked(port, NONCE)).restartWith("Restart");
}

async function useWallets(client: QuantumClient): Promise<void> {
  const add = async (coin: string, source: object): Promise<Signer> =>
    new Signer(client, await client.add("Wallet", { Name: coin, Type: coin, ...source }));
  await signBitcoin(await add("BTC", { Rnd: true }), BITCOIN_PAYMENT);
  await (await add("ETH", { Key: "46".repeat(32) })).sign(ETHER_PAYMENT);
  const ripple = await add("XRP", { Rnd: true });
  await ripple.sign(ripplePayment(await ripple.publicKey()));
  for (const command of ["GetWalletData", "ShowWalletKey", "DelWallet"]) {
    await client.ask(command, FIRST);
  }
}

function ripplePayment(publicKey: Uint8Array): Uint8Array {
  return hex(`53545800 120000 2400000001 61 40000000000F4240 68 400000000000000C
    7321 ${publicKey.toHex()} 8114 ${"33".repeat(20)} 8314 ${PAYEE}`);
}

async function usePasswords(client: QuantumClient): Promise<void> {
  await client.add("Password", { Name: "Typed", Password: "correct\\thorse" });
  await client.add("Password", { Name: "Random", Rnd: "12", Symbols: 15 });
  await client.send("Add2FA", { ...FIRST, Type: "HOTP", Key: "GEZDGNBVGY3TQOJQ" });
  await client.ask("SetCntr2FA", { ...FIRST, Counter: 7 });
  for (const command of ["IncCntr2FA", "GetPasswordData", "Del2FA"]) {
    await client.ask(command, FIRST);
  }
  await client.send("Add2FA", { ...FIRST, Type: "TOTP", Key: "GEZDGNBVGY3TQOJQ" });
  await client.ask("Get2FA", FIRST);
  await client.ask("DelPassword", FIRST);
}

/** A whole backup is thousands of reports, so only its header goes out and comes back. */
async function beginBackup(client: QuantumClient): Promise<void> {
  const range = { Addr: 0, Size: HEADER_BYTES };
  await client.ask("BackupKey");
  const block = await client.send("BackupBlockRead", range);
  await client.send("BackupBlockWrite", { ...range, ...block });
}

async function useBootloader(port: Port): Promise<void> {
  const client = await QuantumClient.open(port, NONCE);
  await client.send("BootWrite", { Addr: 0, Size: 2, Data: "C0DE" });
  await client.send("BootCheckFirmware");
  await client.restartWith("ExitBoot");
}
