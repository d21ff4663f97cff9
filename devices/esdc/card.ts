/** The card in the E-SDC's slot, as the rest of the firmware sees it. */

import type { CardResponse, Command } from "../../firmware/card/apdu.ts";
import type { RsaPublicKey } from "../../firmware/crypto/rsa.ts";
import { PartitionReader } from "../../firmware/partition.ts";
import type { StorageReader } from "../../firmware/storage.ts";

/** Where the card's own memory lies in the E-SDC's image. */
export const CARD_PREFIX = "card/";

export function cardMemory(storage: StorageReader): StorageReader {
  return new PartitionReader(storage, CARD_PREFIX);
}

/** What is read from a card as it goes in. */
export interface CardIdentity {
  readonly uid: string;
  readonly tin: string;
  readonly businessName: string;
  readonly locationName: string;
  readonly address: string;
  readonly district: string;
  /** The authority's address, if the certificate gives one. */
  readonly taxCoreApi: string | undefined;
  /** Such as 3.2.5. */
  readonly version: string;
  /** DER. */
  readonly certificate: Uint8Array;
  /** The key that audit packages are encrypted for. */
  readonly taxCoreKey: RsaPublicKey;
}

export interface Card {
  /** There is none while the slot is empty. */
  readonly identity: CardIdentity | undefined;
  /** Whether the PIN has been verified since the card went in. */
  readonly unlocked: boolean;
  /**
   * One command to the secure element's applet, which stays selected. It crosses T=1 both ways
   * within the present event. There is no response from an empty slot.
   */
  transmit(command: Command): CardResponse | undefined;
}
