/** All that the card keeps through a power cut. */

import * as packed from "micro-packed";
import { Pin } from "../../firmware/card/pin.ts";
import { Cell } from "../../firmware/cell.ts";
import type { RsaPrivateKey, RsaPublicKey } from "../../firmware/crypto/rsa.ts";
import { StorageError } from "../../firmware/errors.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import type { Taxpayer } from "./certificate.ts";
import { AMOUNT, tryDecode } from "./encoding.ts";
import { LEDGER_FORMAT } from "./ledger.ts";
import { TOKEN_BYTES } from "./stand-ins.ts";

export interface Credential {
  readonly key: RsaPrivateKey;
  /** DER, in base64. */
  readonly certificate: string;
}

/** A `Cell` for amounts and bytes, which JSON cannot carry. */
class PackedCell<Value> {
  constructor(private readonly key: string, private readonly format: packed.CoderType<Value>) {
    Object.freeze(this);
  }

  exists(storage: StorageReader): boolean {
    return storage.read(this.key) !== undefined;
  }

  require(storage: StorageReader): Value {
    const value = tryDecode(this.format, storage.read(this.key));
    if (value === undefined) throw new StorageError("damaged", `stored ${this.key} is damaged`);
    return value;
  }

  write(storage: Storage, value: Value): void {
    storage.write(this.key, this.format.encode(value));
  }

  remove(storage: Storage): void {
    storage.remove(this.key);
  }
}

/** The applets start with the same digits, kept as ASCII, and lock separately. */
export const PIN = new Pin("pin");
export const PKI_PIN = new Pin("pki-pin");

export const TAXPAYER = new Cell<Taxpayer>("taxpayer");
export const SIGNING = new Cell<Credential>("signing");
export const AUTHENTICATION = new Cell<Credential>("authentication");
export const AUTHORITY_KEY = new Cell<RsaPublicKey>("authority-key");

export const LEDGER = new PackedCell("ledger", LEDGER_FORMAT);
/** As Sign Invoice gave it. */
export const LAST_INVOICE = new PackedCell("last-invoice", packed.bytes(null));
/** `sum` is what the proof will take off the ledger's. */
export const PENDING_AUDIT = new PackedCell(
  "pending-audit",
  packed.struct({ token: packed.bytes(TOKEN_BYTES), sum: AMOUNT }),
);
