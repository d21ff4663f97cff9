import type { Hardware } from "../../firmware/hardware.ts";
import type { Identity } from "./memory.ts";
import type { WalletSettings } from "./settings.ts";

/** What the parts of the firmware share. */
export interface Context {
  readonly hardware: Hardware;
  readonly settings: WalletSettings;
  readonly identity: Identity;
  reply(text: string): void;
  /** Notes what went wrong, and gives the protocol's failure reply if it has one. */
  refuse(reason: string, reply?: string): void;
  /** Shows the resting screen, with the latest news under it. */
  rest(...news: string[]): void;
}
