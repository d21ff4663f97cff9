export const ERROR_NAMES = [
  "INVALID_FORMAT",
  "INVALID_HANDSHAKE",
  "INVALID_TX_CONSERVATION",
  "INVALID_TX_SIGNATURE",
  "INVALID_TX_OUTPOINT",
  "INVALID_BLOCK_POW",
  "INVALID_BLOCK_TIMESTAMP",
  "INVALID_BLOCK_COINBASE",
  "INVALID_GENESIS",
  "INVALID_ANCESTRY",
  "UNKNOWN_OBJECT",
  "UNFINDABLE_OBJECT",
] as const;

export type ErrorName = typeof ERROR_NAMES[number];

/** What an `error` message says. It is returned, never thrown. */
export class Rejection {
  constructor(readonly name: ErrorName, readonly reason: string) {}

  /** Whether the peer that earns it is to be disconnected. */
  get provesFault(): boolean {
    return this.name.startsWith("INVALID_");
  }
}
