/** The arguments of the commands that name a chain, and the work that needs keys. */

import { Malformed } from "../../firmware/codec/malformed.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { quote } from "../../firmware/suggest.ts";
import { type Account, accountOf, type Chain, findChain } from "./chains.ts";
import { readSeed } from "./keys.ts";
import { signFor } from "./signing/mod.ts";

/** What the user is asked to approve. */
export interface Payment {
  readonly chain: string;
  readonly from: string;
  readonly to: string;
  /** A fee in the document, and an amount in the app. */
  readonly amount: string;
}

export interface ChainAccount {
  readonly chain: Chain;
  readonly account: Account;
}

const ADDRESS = /^[!-~]{1,128}$/;
/** The app prints a JavaScript number, which has an exponent when it is small. */
const AMOUNT = /^(\d{1,78}(\.\d{0,30})?|\.\d{1,30})(e[+-]?\d{1,2})?$/i;

export function openAccount(
  storage: StorageReader,
  name: string,
  path?: string,
): ChainAccount | Malformed {
  const chain = findChain(name.trim());
  if (chain === undefined) return unknownChain(name);
  const account = accountOf(readSeed(storage), chain, path?.trim());
  return account instanceof Malformed ? account : { chain, account };
}

export function parsePayment(argument: string): Payment | Malformed {
  const fields = argument.split(",").map((field) => field.trim());
  if (fields.length !== 4) {
    return new Malformed(`it takes from, to, fee and chain, not ${fields.length} fields`);
  }
  const [from, to, amount, name] = fields;
  const chain = findChain(name);
  if (chain === undefined) return unknownChain(name);
  const odd = [from, to].find((address) => !ADDRESS.test(address));
  if (odd !== undefined) return new Malformed(`${quote(odd)} is not an address`);
  if (!AMOUNT.test(amount)) return new Malformed(`${quote(amount)} is not a decimal number`);
  return { chain: chain.name, from, to, amount };
}

/** Signs `<chain>,<path>,<data>` if it is the payment that was approved. Data may hold commas. */
export function signPayment(
  storage: StorageReader,
  argument: string,
  approved: Payment,
): string | Malformed {
  const [name, path, ...data] = argument.split(",");
  if (data.length === 0) return new Malformed("it takes a chain, a path and data");
  const opened = openAccount(storage, name, path);
  if (opened instanceof Malformed) return opened;
  const { chain, account } = opened;
  if (chain.name !== approved.chain) {
    return new Malformed(`the user approved a payment on ${approved.chain}, not ${chain.name}`);
  }
  if (plainAddress(account.address) !== plainAddress(approved.from)) {
    return new Malformed(`the path gives ${account.address}, but the payer is ${approved.from}`);
  }
  return signFor(chain, account, data.join(",").trim(), approved.to);
}

/** Without the letter case of a checksum, or a prefix such as `bitcoincash:` or `0x`. */
function plainAddress(address: string): string {
  return address.toLowerCase().replace(/^(\w+:|0x)/, "");
}

function unknownChain(name: string): Malformed {
  return new Malformed(`unknown chain ${quote(name)}`);
}
