import { type Network, NETWORKS } from "../../../firmware/coins/bitcoin-address.ts";
import { choose } from "../../../firmware/suggest.ts";
import type { Options } from "../format.ts";

export interface Chain {
  /** What begins each record of a block file. */
  readonly magic: string;
  readonly addresses: Network;
}

const { main, test } = NETWORKS.BTC;

export const CHAINS: Readonly<Record<string, Chain>> = {
  main: { magic: "f9beb4d9", addresses: main },
  testnet: { magic: "0b110907", addresses: test },
  testnet4: { magic: "1c163f28", addresses: test },
  signet: { magic: "0a03cf40", addresses: test },
  regtest: { magic: "fabfb5da", addresses: { ...test, prefix: "bcrt" } },
};

export function chosenNetwork(options: Options): Network {
  return choose("network", options.text("network") ?? "main", CHAINS).addresses;
}
