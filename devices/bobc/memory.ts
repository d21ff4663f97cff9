/** All that the card keeps through a power cut. Bytes are in hex, and money is in satoshis. */

import { Cell } from "../../firmware/cell.ts";
import type { Address } from "./address.ts";
import type { Terms } from "./terms.ts";

export interface Identity {
  readonly secret: string;
  /** Uncompressed. */
  readonly publicKey: string;
  readonly address: Address;
  /** Who gets the card's fees. */
  readonly issuer: Address;
  readonly checkKey: string;
}

export interface Outpoint {
  /** The transaction's hash, in the order of its bytes on the wire. */
  readonly hash: string;
  readonly output: number;
}

/** An output that pays the card. It can be spent once it is proven to be in a block. */
export interface Source extends Outpoint {
  readonly value: number;
  readonly verified: boolean;
}

/** A charge of nothing is a request to reset. */
export interface Charge extends Terms {
  readonly requiresPin: boolean;
  readonly cardFee: number;
  /** The signed payment, until its last packet is sent. */
  readonly transaction?: string;
}

export interface Habits {
  readonly payments: number;
  readonly typicalPurchase: number;
  readonly spentSincePin: number;
  /** The addresses of the latest payments. */
  readonly receivers: readonly string[];
  /** Card fees that are still too small to be paid. */
  readonly feesOwed: number;
}

export const IDENTITY = new Cell<Identity>("identity");
export const CODES = new Cell<{ readonly pin: number; readonly puk: number }>("codes");
/** `misses` counts the wrong codes since the last right one. */
export const LOCK = new Cell<{ readonly callsLeft: number; readonly misses: number }>("lock");
/** The largest comes first. */
export const SOURCES = new Cell<readonly Source[]>("sources");
export const SPENT = new Cell<readonly Outpoint[]>("spent");
/** The average work of the headers that have proven a source, in hashes. */
export const AVERAGE_WORK = new Cell<number>("average-work");
export const CHARGE = new Cell<Charge>("charge");
export const HABITS = new Cell<Habits>("habits");
/** Why the latest command to fail did. */
export const DEBUG = new Cell<string>("debug");
