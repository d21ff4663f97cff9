/** All that the card keeps through a power cut. */

import { Pin } from "../../firmware/card/pin.ts";
import { Cell } from "../../firmware/cell.ts";
import type { RsaPrivateKey, RsaPublicKey } from "../../firmware/crypto/rsa.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { type Counters, describeCounters, VALUES } from "./counters.ts";
import { parseAmount } from "./encoding.ts";

/** What enrolment gives a card. */
export interface Identity {
  /** In hex. */
  readonly certificateId: string;
  readonly key: RsaPrivateKey;
  readonly authorityKey: RsaPublicKey;
}

export const PIN = new Pin("pin");
export const IDENTITY = new Cell<Identity>("identity");
/** The token of the audit that awaits its proof, in hex. */
export const AUDIT_TOKEN = new Cell<string>("audit-token");
/** For tools that play the authority of a card made without one. The applet never reads it. */
export const TEST_AUTHORITY_KEY = new Cell<RsaPrivateKey>("test-authority-key");

const COUNTERS = new Cell<Record<string, number | string>>("counters");

export function readCounters(storage: StorageReader): Counters {
  const stored = COUNTERS.require(storage);
  const amounts = VALUES.map((name) => {
    const amount = parseAmount(String(stored[name]));
    if (amount === undefined) throw new StorageError("damaged", `stored ${name} is damaged`);
    return [name, amount];
  });
  return { ...stored, ...Object.fromEntries(amounts) };
}

export function writeCounters(storage: Storage, counters: Counters): void {
  COUNTERS.write(storage, describeCounters(counters));
}
