/** Bitcoin and Litecoin, which spend SegWit inside a script hash, and Bitcoin Cash. */
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import {
  addressOf,
  hash160,
  keyHashScript,
  type Network,
  NETWORKS,
} from "../../../firmware/coins/bitcoin-address.ts";
import {
  encodeTransaction,
  encodeWitnessTransaction,
  parseTransaction,
  SIGHASH_ALL,
  SIGHASH_FORKID,
  signPreimage,
  type Transaction,
  witnessPreimage,
} from "../../../firmware/coins/bitcoin-transaction.ts";
import { cashAddress } from "../../../firmware/coins/cash-address.ts";
import {
  allOf,
  checkRecipients,
  isJson,
  readHex,
  readJson,
  readNumber,
  type Request,
} from "./request.ts";

/** Each input hashes all the others, so the work grows with the square of their number. */
const MAX_INPUTS = 200;
const AMOUNT_BITS = 63;
const OP_RETURN = 0x6a;
const WITNESS_VERSION = 0;

interface Spend {
  readonly transaction: Transaction;
  /** What each input holds. Its signature covers that, but the transaction does not say it. */
  readonly amounts: readonly bigint[];
}

/** The ways to write the address that a script pays, the usual one first. */
type Spellings = (script: Uint8Array) => (string | undefined)[];

export function signBitcoin(request: Request): Uint8Array | Malformed {
  return signNested(request, (script) => [addressOf(script, NETWORKS.BTC.main)]);
}

export function signLitecoin(request: Request): Uint8Array | Malformed {
  // Litecoin's script hashes first shared Bitcoin's version byte, and such addresses remain valid.
  const older: Network = { ...NETWORKS.LTC.main, scriptHash: NETWORKS.BTC.main.scriptHash };
  const networks = [NETWORKS.LTC.main, older];
  return signNested(request, (script) => networks.map((network) => addressOf(script, network)));
}

export function signBitcoinCash(request: Request): Uint8Array | Malformed {
  const legacy: Network = { ...NETWORKS.BTC.main, prefix: undefined };
  const spend = readSpend(request, (script) => [cashAddressOf(script), addressOf(script, legacy)]);
  if (spend instanceof Malformed) return spend;
  const inputs = spend.transaction.inputs.map((input, index) => {
    const signature = signInput(request, spend, index, SIGHASH_ALL | SIGHASH_FORKID);
    return { ...input, script: concatenate([signature, request.account.publicKey].map(push)) };
  });
  return encodeTransaction({ ...spend.transaction, inputs });
}

function cashAddressOf(script: Uint8Array): string | undefined {
  const hex = script.toHex();
  if (/^76a914.{40}88ac$/.test(hex)) return cashAddress("keyHash", script.subarray(3, -2));
  if (/^a914.{40}87$/.test(hex)) return cashAddress("scriptHash", script.subarray(2, -1));
  return undefined;
}

function signNested(request: Request, spellings: Spellings): Uint8Array | Malformed {
  const spend = readSpend(request, spellings);
  if (spend instanceof Malformed) return spend;
  const { publicKey } = request.account;
  const script = push(Uint8Array.of(WITNESS_VERSION, ...push(hash160(publicKey))));
  const inputs = spend.transaction.inputs.map((input) => ({ ...input, script }));
  const witnesses = inputs.map((_, index) => [
    signInput(request, spend, index, SIGHASH_ALL),
    publicKey,
  ]);
  return encodeWitnessTransaction({ ...spend.transaction, inputs }, witnesses);
}

function signInput({ account }: Request, spend: Spend, index: number, type: number): Uint8Array {
  const spent = { amount: spend.amounts[index], script: keyHashScript(account.publicKey) };
  return signPreimage(witnessPreimage(spend.transaction, index, spent, type), account.secret, type);
}

/** The script that puts up to 75 bytes on the stack. */
function push(bytes: Uint8Array): Uint8Array {
  return Uint8Array.of(bytes.length, ...bytes);
}

function readSpend(request: Request, spellings: Spellings): Spend | Malformed {
  if (!isJson(request.data)) {
    return new Malformed('signatures cover the amounts spent: send {"hex":...,"value":[...]}');
  }
  const json = readJson(request.data);
  if (json instanceof Malformed) return json;
  const bytes = readHex(json.hex, "hex");
  const transaction = bytes instanceof Malformed ? bytes : parseTransaction(bytes);
  if (transaction instanceof Malformed) return transaction;
  const count = transaction.inputs.length;
  if (count > MAX_INPUTS) return new Malformed(`the transaction has over ${MAX_INPUTS} inputs`);
  if (!Array.isArray(json.value) || json.value.length !== count) {
    return new Malformed(`value must list one amount for each input, ${count} in all`);
  }
  const amounts = allOf(json.value.map((amount) => readNumber(amount, "value", AMOUNT_BITS)));
  if (amounts instanceof Malformed) return amounts;
  return checkOutputs(transaction, request, spellings) ?? { transaction, amounts };
}

function checkOutputs(
  { outputs }: Transaction,
  request: Request,
  spellings: Spellings,
): Malformed | undefined {
  const paying = outputs.filter(({ amount, script }) => amount > 0n || script[0] !== OP_RETURN);
  if (paying.length === 0) return new Malformed("the transaction pays no address");
  const confirmed = normalise(request.to);
  const recipients = paying.map(({ script }) => {
    const names = spellings(script).filter((name) => name !== undefined);
    return names.find((name) => normalise(name) === confirmed) ?? names[0] ??
      "a script that has no address";
  });
  return checkRecipients(recipients, request, normalise);
}

/** Bech32 and CashAddr may be all in capitals, and CashAddr may leave out its prefix. */
function normalise(address: string): string {
  const folded = address === address.toUpperCase() ? address.toLowerCase() : address;
  return folded.replace(/^bitcoincash:/, "");
}
