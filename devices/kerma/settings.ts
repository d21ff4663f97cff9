import { UsageError } from "../../firmware/errors.ts";
import { BOOLEAN, type Format, separatedBy, type ValuesOf } from "../../firmware/fields.ts";
import type { StoredValuesOf } from "../../firmware/settings.ts";
import { hostOf, isPeerAddress } from "./addresses.ts";
import { parseExactJson } from "./json.ts";
import { BLOCK, type Block } from "./objects.ts";

export const PUBLIC_GENESIS: Block = {
  type: "block",
  T: "00000000abc".padEnd(64, "0"),
  created: 1671062400,
  miner: "Marabu",
  nonce: "21bea03ed".padStart(64, "0"),
  note: "The New York Times 2022-12-13: " +
    "Scientists Achieve Nuclear Fusion Breakthrough With Blast of 192 Lasers",
  previd: null,
  txids: [],
};

const TARGET: Format<string> = {
  expects: "the first 1 to 64 hex digits of a target above zero, such as 00ff",
  parse: (text) =>
    /^(?!0*$)[\da-f]{1,64}$/i.test(text) ? text.toLowerCase().padEnd(64, "0") : undefined,
};

const GENESIS: Format<Block> = {
  expects: "a block in JSON, with a null previd and no txids",
  parse(text) {
    const block = parseExactJson(text) as Block;
    const valid = !BLOCK(block, "genesis") && block.previd === null && block.txids.length === 0;
    return valid ? block : undefined;
  },
};

const DIALLED_ADDRESS: Format<string> = {
  expects: "HOST:PORT",
  parse: (text) => hostOf(text) === undefined ? undefined : text,
};

const OWN_ADDRESS: Format<string> = {
  expects: "HOST:PORT, with an IPv4 address or a dotted name, or nothing",
  parse: (text) => text === "" || isPeerAddress(text) ? text : undefined,
};

export const SETTINGS = {
  target: {
    summary: "the mining target of a private network; zeros are added on the right",
    format: TARGET,
    optional: true,
    factory: true,
  },
  genesis: {
    summary: "the genesis block of a private network, whose T is then the target",
    format: GENESIS,
    optional: true,
    factory: true,
  },
  peers: {
    summary: "the nodes to dial and stay connected to",
    format: separatedBy(",", DIALLED_ADDRESS),
    default: "",
  },
  "dial-gossiped": {
    summary: "also dial the addresses that peers pass on",
    format: BOOLEAN,
    default: "false",
  },
  address: {
    summary: "where others can reach this node, to put first in its list of peers",
    format: OWN_ADDRESS,
    default: "",
  },
} as const;

export type NodeSettings = StoredValuesOf<typeof SETTINGS>;

/** Nodes that are given the same target alone get the same genesis block. */
export function genesisFrom({ target, genesis }: ValuesOf<typeof SETTINGS>): Block {
  if (genesis && target && genesis.T !== target) {
    throw new UsageError("setting target differs from the T of setting genesis; give only one");
  }
  return genesis ?? { ...PUBLIC_GENESIS, T: target ?? PUBLIC_GENESIS.T };
}
