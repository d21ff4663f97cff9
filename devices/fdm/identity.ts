/** What the factory puts in a module, and nothing changes afterwards. */

import { Cell } from "../../firmware/cell.ts";
import type { EcPrivateKey } from "../../firmware/crypto/pem.ts";

export interface Identity {
  /** Three letters and eight digits. */
  readonly fdmId: string;
  /** The P-256 key that signs events. */
  readonly key: EcPrivateKey;
}

export const IDENTITY = new Cell<Identity>("identity");

export const SOFTWARE_VERSION = "1.0.0";
