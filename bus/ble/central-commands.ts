/** The HCI commands that the central's controller knows, and what it says of itself. */

import { hex } from "../../firmware/codec/hex.ts";
import * as hci from "./hci.ts";

export const Opcode = {
  ...hci.Opcode,
  readRemoteVersion: 0x041d,
  readVersion: 0x1001,
  readCommands: 0x1002,
  readFeatures: 0x1003,
  readAddress: 0x1009,
  leReadFeatures: 0x2003,
  leSetScanParameters: 0x200b,
  leSetScanEnable: 0x200c,
  leCreateConnection: 0x200d,
  leCancelConnection: 0x200e,
  leUpdateConnection: 0x2013,
  leReadRemoteFeatures: 0x2016,
  leReadStates: 0x201c,
} as const;

const BUFFERS = 8;
const SUPPORTED_COMMANDS_BYTES = 64;
/** Version 4.0, the company number that is kept for tests, and no subversion. */
export const LINK_VERSION = hex("06 FFFF 0000");
export const NO_FEATURES = new Uint8Array(8);

export interface Command {
  readonly parameterBytes: number;
  /** Its octet and bit in the answer to Read Local Supported Commands. */
  readonly flag?: readonly [number, number];
  /** What it always returns, if that is all there is to it. */
  readonly results?: Iterable<number>;
  /** Command Status answers it, and its outcome follows as an event. */
  readonly deferred?: boolean;
  /** Its parameters start with a connection's handle. */
  readonly onConnection?: boolean;
}

const ON_CONNECTION = { deferred: true, onConnection: true };
export const COMMANDS: Readonly<Record<number, Command>> = {
  [Opcode.disconnect]: { parameterBytes: 3, flag: [0, 5], ...ON_CONNECTION },
  [Opcode.readRemoteVersion]: { parameterBytes: 2, flag: [2, 7], ...ON_CONNECTION },
  [Opcode.setEventMask]: { parameterBytes: 8, flag: [5, 6], results: [] },
  [Opcode.reset]: { parameterBytes: 0, flag: [5, 7] },
  [Opcode.readVersion]: fact([14, 3], [6, 0, 0, ...LINK_VERSION]),
  [Opcode.readCommands]: { parameterBytes: 0 },
  // LE, and no BR/EDR.
  [Opcode.readFeatures]: fact([14, 5], hex("00000000 60000000")),
  [Opcode.readBufferSize]: fact([14, 7], [hci.MAX_FRAGMENT_BYTES, 0, 0, BUFFERS, 0, 0, 0]),
  // From the block that is kept for documentation.
  [Opcode.readAddress]: fact([15, 1], hex("00 00 5E 00 53 01").reverse()),
  [Opcode.leSetEventMask]: { parameterBytes: 8, flag: [25, 0], results: [] },
  [Opcode.leReadBufferSize]: fact([25, 1], [hci.MAX_FRAGMENT_BYTES, 0, BUFFERS]),
  [Opcode.leReadFeatures]: fact([25, 2], NO_FEATURES),
  [Opcode.leSetRandomAddress]: { parameterBytes: 6, flag: [25, 4], results: [] },
  [Opcode.leSetScanParameters]: { parameterBytes: 7, flag: [26, 2] },
  [Opcode.leSetScanEnable]: { parameterBytes: 2, flag: [26, 3] },
  [Opcode.leCreateConnection]: { parameterBytes: 25, flag: [26, 4], deferred: true },
  [Opcode.leCancelConnection]: { parameterBytes: 0, flag: [26, 5] },
  [Opcode.leUpdateConnection]: { parameterBytes: 14, flag: [27, 2], ...ON_CONNECTION },
  [Opcode.leReadRemoteFeatures]: { parameterBytes: 2, flag: [27, 5], ...ON_CONNECTION },
  // Scanning of either kind, alone or while it initiates or is a central.
  [Opcode.leReadStates]: fact([28, 3], hex("7000C003 00000000")),
};

function fact(flag: Command["flag"], results: Iterable<number>): Command {
  return { parameterBytes: 0, flag, results };
}

export function supportedCommands(): Uint8Array {
  const flags = new Uint8Array(SUPPORTED_COMMANDS_BYTES);
  for (const { flag } of Object.values(COMMANDS)) if (flag) flags[flag[0]] |= 1 << flag[1];
  return flags;
}
