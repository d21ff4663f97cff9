/** What the card stores beside its data objects. */

import { Pin } from "../../firmware/card/pin.ts";
import { Cell } from "../../firmware/cell.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { EcPrivateKey, PrivateKey } from "../../firmware/crypto/pem.ts";
import type { CipherName, SuiteName } from "./algorithms.ts";
import { Reference } from "./protocol.ts";

export interface Identity {
  readonly serial: number;
  /** The card's UUID, in hex. */
  readonly guid: string;
  /** The test CA's certificate, in base64. Its key is not kept. */
  readonly authority: string;
}

export interface ManagementKey {
  readonly cipher: CipherName;
  /** In hex. */
  readonly key: string;
}

export interface MessagingKey {
  readonly suite: SuiteName;
  readonly key: EcPrivateKey;
  /** The card verifiable certificate, in hex. */
  readonly certificate: string;
}

export const IDENTITY = new Cell<Identity>("identity");
export const MANAGEMENT_KEY = new Cell<ManagementKey>("management-key");
export const MESSAGING_KEY = new Cell<MessagingKey>("messaging-key");

/** All that has a retry counter, by key reference. A finger's code is its minutiae. */
export const CREDENTIALS: Readonly<Record<number, Pin>> = {
  [Reference.pin]: new Pin("pin"),
  [Reference.globalPin]: new Pin("global-pin"),
  [Reference.puk]: new Pin("puk"),
  [Reference.primaryFinger]: new Pin("primary-finger"),
  [Reference.secondaryFinger]: new Pin("secondary-finger"),
};

export const KEY_PREFIX = "key/";

export function keyCell(slot: number): Cell<PrivateKey> {
  return new Cell(KEY_PREFIX + formatHexNumber(slot));
}
