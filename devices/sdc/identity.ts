/** What the factory puts in a device, and activation then locks. */

import { Cell } from "../../firmware/cell.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import type { ValuesOf } from "../../firmware/fields.ts";
import type { Factory } from "../../bus/device.ts";
import type { SETTINGS } from "./settings.ts";
import { KEY_BYTES, type Keys } from "./signature.ts";

export interface Identity {
  readonly serial: string;
  readonly tin: string;
  readonly activated: boolean;
  /** Milliseconds by which the device's clock is ahead of the board's. */
  readonly clockOffset: number;
  /** In hex. */
  readonly keys: Readonly<Record<keyof Keys, string>>;
}

export const IDENTITY = new Cell<Identity>("identity");

type IdentitySettings = Pick<typeof SETTINGS, "ssn" | "tin" | "activated" | "td" | keyof Keys>;

export function createIdentity(
  { ssn, tin, activated, td, key, intkey, shakey }: ValuesOf<IdentitySettings>,
  { random, now }: Factory,
): Identity {
  const orRandom = (given?: Uint8Array): string => formatHex(given ?? random.bytes(KEY_BYTES));
  return {
    serial: ssn,
    tin,
    activated,
    clockOffset: td === undefined ? 0 : td - now,
    keys: { key: orRandom(key), intkey: orRandom(intkey), shakey: orRandom(shakey) },
  };
}

export function keysOf({ keys }: Identity): Keys {
  return {
    key: Uint8Array.fromHex(keys.key),
    intkey: Uint8Array.fromHex(keys.intkey),
    shakey: Uint8Array.fromHex(keys.shakey),
  };
}
