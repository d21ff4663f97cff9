/** What the authority knows of one fiscal machine. */

import type { FiscalInformation } from "../../../devices/sgmf/protocol/messages.ts";
import {
  factoryRange,
  TEST_INFORMATION,
  TEST_SECRET,
} from "../../../devices/sgmf/protocol/test-terminal.ts";
import { matching } from "../../../firmware/fields.ts";
import type { Address } from "../../system/network.ts";

export const TERMINAL_ID = matching(/^\d{12}$/, "12 digits");

/** Invoice numbers, with both ends included. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

export interface Terminal {
  readonly id: string;
  readonly secret: string;
  /** A test terminal has none. */
  readonly licence?: string;
  /** A released terminal stays locked until it asks to recover. */
  state: "registering" | "active" | "locked" | "released";
  /** What it was last told, so that a change can be noticed. */
  information?: FiscalInformation;
  server?: Address;
  /** Every NUIT that it has had, since any of them may be in a fiscal code. */
  tpins: string[];
  /** It has been given the numbers from 1 to this. */
  allocated: number;
  /** Where its last range begins, unless that came from the factory. */
  offered?: number;
  /** The highest number that it has uploaded or returned. */
  spent: number;
  returned: Span[];
  /** The `cmd-id` of the last command that it was sent. */
  commands: number;
  version?: string;
  lastSeen?: number;
}

export function newTerminal(id: string, secret: string, licence?: string): Terminal {
  const nothingYet = { tpins: [], allocated: 0, spent: 0, returned: [], commands: 0 };
  return { id, secret, licence, state: "registering", ...nothingYet };
}

/** A test terminal as it left the factory. */
export function testTerminal(id: string): Terminal {
  return {
    ...newTerminal(id, TEST_SECRET),
    state: "active",
    information: TEST_INFORMATION,
    tpins: [TEST_INFORMATION.taxpayer.tpin],
    allocated: Number(factoryRange(id)["number-end"]),
  };
}

export function hasReturned({ returned }: Terminal, { first, last }: Span): boolean {
  return returned.some((span) => span.first <= last && first <= span.last);
}
