/** What the wallet keeps through a power cut. */

import { Cell, encodeStored } from "../../firmware/cell.ts";
import type { StorageReader } from "../../firmware/storage.ts";

export const MAX_USERS = 10;
export const MAX_WALLETS = 100;
export const MAX_PASSWORDS = 100;
export const MAX_USER_NAME = 17;
export const PIN_PATTERN = /^\d{4,16}$/;
/** Less than a backup holds, so that counters and preferences always have room to grow. */
const MAX_VAULT_BYTES = 126 * 1024;

export interface User {
  readonly name: string;
  readonly administrator: boolean;
  /** It also tells the users apart, so no two share one. */
  readonly pin: string;
}

export interface StoredWallet {
  readonly name: string;
  readonly coin: string;
  /** In hex. */
  readonly secret: string;
  readonly testnet: boolean;
  readonly segwit: boolean;
  /** Kept, so that a list costs no curve arithmetic. */
  readonly address: string;
}

export interface SecondFactor {
  readonly type: "HOTP" | "TOTP" | "U2F";
  /** In hex. */
  readonly key: string;
  counter: number;
}

export interface Password {
  readonly name: string;
  readonly text: string;
  factor?: SecondFactor;
}

/** By their names in the protocol. */
const DEFAULT_PREFERENCES = {
  Lang: 0,
  DefaultMode: 1,
  AutoLogout: 0,
  PrintDelay: 0,
  ScreenSaver: 60,
  Rotate: 0,
};

export type Preferences = typeof DEFAULT_PREFERENCES;

/** All that belongs to one user, and so all that a backup carries. */
export interface Vault {
  readonly wallets: StoredWallet[];
  readonly passwords: Password[];
  readonly preferences: Preferences;
}

export const SERIAL = new Cell<string>("serial");
export const USERS = new Cell<User[]>("users");
export const SEEDED = new Cell<true>("seeded");
export const BOOT_MODE = new Cell<true>("boot-mode");

export function readUsers(storage: StorageReader): User[] {
  return USERS.read(storage) ?? [];
}

export function vaultCell(userName: string): Cell<Vault> {
  return new Cell(`vault/${userName}`);
}

export function readVault(storage: StorageReader, userName: string): Vault {
  return vaultCell(userName).read(storage) ??
    { wallets: [], passwords: [], preferences: { ...DEFAULT_PREFERENCES } };
}

export function fitsMemory(vault: Vault): boolean {
  return encodeStored(vault).length <= MAX_VAULT_BYTES;
}
