/** The addresses of peers: their syntax, and the stored list of those that the node knows. */

import { Cell } from "../../firmware/cell.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";

const MAX_KNOWN = 256;
const MAX_PORT = 65_535;
/** With no leading zero, which some resolvers take for octal. */
const OCTET = /^(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;
const NAME_RULES = [/^[a-z\d._-]{3,50}$/i, /.\../, /[a-z]/i];

/** The newest first. */
const KNOWN = new Cell<readonly string[]>("peers");

/** The host of `HOST:PORT`, if the port is one. */
export function hostOf(address: string): string | undefined {
  const [, host, port] = /^([\w.-]+):(\d{1,5})$/.exec(address) ?? [];
  return Number(port) >= 1 && Number(port) <= MAX_PORT ? host : undefined;
}

export function isPeerAddress(address: string): boolean {
  const host = hostOf(address) ?? "";
  const parts = host.split(".");
  const numeric = parts.length === 4 && parts.every((part) => OCTET.test(part));
  return numeric || NAME_RULES.every((rule) => rule.test(host));
}

export function knownPeers(storage: StorageReader): readonly string[] {
  return KNOWN.read(storage) ?? [];
}

export function rememberPeers(storage: Storage, addresses: readonly string[]): void {
  const known = knownPeers(storage);
  const fresh = [...new Set(addresses)].filter((address) => !known.includes(address));
  if (fresh.length > 0) KNOWN.write(storage, [...fresh, ...known].slice(0, MAX_KNOWN));
}

export function forgetPeer(storage: Storage, address: string): void {
  const known = knownPeers(storage);
  if (known.includes(address)) KNOWN.write(storage, known.filter((other) => other !== address));
}
