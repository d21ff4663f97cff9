import { Malformed } from "../../firmware/codec/malformed.ts";
import { quote } from "../../firmware/suggest.ts";
import type { Command } from "./dialogue.ts";
import type { Wallet } from "./firmware.ts";
import { LAST_BROADCAST } from "./memory.ts";
import { openAccount, parsePayment, signPayment } from "./payment.ts";
import { addressPrefix, type Dialect, type Keyword, signResult } from "./protocol.ts";

/** What must hold before a command runs. */
export type Need = "pairing" | "wallet" | "account" | "user" | "unlock";

export interface Handler {
  readonly needs: readonly Need[];
  /** The reply to any refusal. The protocol has none for some commands. */
  readonly failure?: string;
  run(wallet: Wallet, command: Command): Malformed | void;
}

const KEYS: readonly Need[] = ["pairing", "wallet", "account"];
const MAX_DETAIL_CHARACTERS = 128;

export const HANDLERS: Readonly<Record<Keyword, Handler>> = {
  request: { needs: [], run: startPairing },
  "ID:": { needs: [], run: ({ pairing }, { argument }) => pairing.checkAnswer(argument) },
  validation: { needs: [], run: validate },
  "pinCodeValue:": {
    needs: [],
    run: ({ pairing }, { argument }) => pairing.checkCode(argument.split(",")[0].trim()),
  },
  PIN_OK: { needs: [], run: ({ pairing }) => pairing.accept() },
  PIN_FAIL: { needs: [], run: rejectCode },
  "address:": { needs: [...KEYS, "unlock"], run: giveAddress },
  "pubkey:": { needs: [...KEYS, "unlock"], run: givePublicKey },
  REQ_ACCOUNT_ID: {
    needs: ["pairing", "wallet", "unlock"],
    run: (wallet) => wallet.reply(`accountId:${wallet.identity.accountId}`),
  },
  "accountId:": {
    needs: ["pairing", "wallet", "unlock"],
    failure: "ACCOUNT_ID_FAIL",
    run: checkAccount,
  },
  "destinationAddress:": { needs: [...KEYS, "user"], failure: "Signed_REJECT", run: propose },
  "sign:": { needs: KEYS, run: sign },
  BCAST_OK: { needs: ["pairing", "user"], run: recordBroadcast },
  BCAST_FAIL: { needs: ["pairing", "user"], run: recordBroadcast },
  "verify:": { needs: [...KEYS, "user", "unlock"], failure: "Address_FAIL", run: showAddress },
  DATA_NFT_TEXT: { needs: [...KEYS, "user", "unlock"], run: beginTransfer },
  DATA_NFT_IMG: { needs: [...KEYS, "user", "unlock"], run: beginTransfer },
  // Its chunks follow at once, so it cannot wait for a PIN.
  DATA_OTA: { needs: ["pairing", "user"], failure: "OTA_FAIL", run: beginTransfer },
};

export function failureReply({ keyword, argument }: Command, dialect: Dialect): string | undefined {
  if (keyword !== "sign:") return HANDLERS[keyword].failure;
  return signResult(dialect, /^\w{0,32}/.exec(argument)?.[0] ?? "", "ERROR");
}

function startPairing(wallet: Wallet): void {
  wallet.dialogue.close();
  wallet.wrongAccount = false;
  wallet.pairing.challenge();
  wallet.rest("Pairing");
}

function validate({ pairing, lock, dialogue }: Wallet, command: Command): void {
  if (!pairing.validate()) return;
  if (lock.state === "locked") dialogue.askToUnlock(command);
  else pairing.showCode();
}

function rejectCode({ pairing, dialogue }: Wallet): void {
  dialogue.close();
  pairing.fail("the host says that the code was wrong");
}

function giveAddress(wallet: Wallet, { argument }: Command): Malformed | void {
  const opened = openAccount(wallet.hardware.storage, argument);
  if (opened instanceof Malformed) return opened;
  wallet.reply(addressPrefix(wallet.settings.dialect, opened.chain.name) + opened.account.address);
}

function givePublicKey(wallet: Wallet, { argument }: Command): Malformed | void {
  const [name, path, ...more] = argument.split(",");
  if (more.length > 0) return new Malformed("it takes a chain and a path, and nothing more");
  const opened = openAccount(wallet.hardware.storage, name, path);
  if (opened instanceof Malformed) return opened;
  wallet.reply(`pubkeyData:${opened.chain.name},${opened.account.publicKey.toHex()}`);
}

function checkAccount(wallet: Wallet, { argument }: Command): Malformed | void {
  wallet.wrongAccount = argument.toUpperCase() !== wallet.identity.accountId;
  if (wallet.wrongAccount) return new Malformed(`${quote(argument)} is not this wallet's id`);
  wallet.reply("ACCOUNT_ID_OK");
}

function propose({ dialogue }: Wallet, { argument }: Command): Malformed | void {
  dialogue.close();
  const payment = parsePayment(argument);
  return payment instanceof Malformed ? payment : dialogue.askToPay(payment);
}

function sign(wallet: Wallet, { argument }: Command): Malformed | void {
  const approved = wallet.dialogue.takeApproval();
  if (approved === undefined) {
    return new Malformed(
      "it is out of order: each needs its own destinationAddress: and Signed_OK",
    );
  }
  const result = signPayment(wallet.hardware.storage, argument, approved);
  if (result instanceof Malformed) return result;
  wallet.reply(signResult(wallet.settings.dialect, approved.chain, result));
  wallet.awaitingBroadcast = true;
  wallet.rest("Signed");
}

/** The app sends no arguments, and may have reconnected since the signature. */
function recordBroadcast(wallet: Wallet, { keyword, argument }: Command): Malformed | void {
  if (!wallet.awaitingBroadcast) return new Malformed("it is out of order: nothing was signed");
  wallet.awaitingBroadcast = false;
  const succeeded = keyword === "BCAST_OK";
  const [, chain, detail] = argument.split(",", 3)
    .map((field) => field.replace(/[^ -~]/g, "?").trim().slice(0, MAX_DETAIL_CHARACTERS));
  const record = { succeeded, chain, [succeeded ? "hash" : "error"]: detail };
  LAST_BROADCAST.write(wallet.hardware.storage, record);
  wallet.rest(succeeded ? "Broadcast succeeded" : "Broadcast failed", ...detail ? [detail] : []);
}

function showAddress({ hardware, dialogue }: Wallet, { argument }: Command): Malformed | void {
  const opened = openAccount(hardware.storage, argument);
  if (opened instanceof Malformed) return opened;
  dialogue.askAboutAddress(opened.chain.name, opened.account.address);
}

function beginTransfer({ dialogue, transfer }: Wallet, command: Command): void {
  dialogue.close();
  transfer.begin(command);
}
