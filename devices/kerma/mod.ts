import type { Device } from "../../bus/device.ts";
import { LINES_CHART } from "../../bus/net/lines.ts";
import { socketConnector } from "../../bus/net/socket.ts";
import { knownPeers } from "./addresses.ts";
import { branchOf, isUnspent, NETWORK, startChain, tipOf } from "./chain.ts";
import { INTAKE_CHART } from "./intake.ts";
import { mempoolOf } from "./mempool.ts";
import { KermaNode } from "./node.ts";
import { PEER_CHART } from "./peer.ts";
import { genesisFrom, SETTINGS } from "./settings.ts";
import { allOutpoints, outputAt } from "./store.ts";

export const device: Device<typeof SETTINGS> = {
  name: "kerma",
  summary: "A node of Kerma, a proof-of-work blockchain made for teaching",
  connectors: [socketConnector()],
  settings: SETTINGS,
  charts: [PEER_CHART, INTAKE_CHART, LINES_CHART],
  manufacture: (settings, { storage }) => startChain(storage, genesisFrom(settings)),
  boot: (hardware) => new KermaNode(hardware),
  info: (storage) => ({ ...NETWORK.require(storage) }),
  inspect(storage) {
    const tip = tipOf(storage);
    return {
      tip: tip.id,
      height: tip.height,
      peers: knownPeers(storage),
      mempool: mempoolOf(storage),
      chain: branchOf(storage, tip).map(({ height, id, created }) => ({ height, id, created })),
      unspent: allOutpoints(storage).values()
        .filter((outpoint) => isUnspent(storage, outpoint, tip))
        .map((outpoint) => ({ outpoint, ...outputAt(storage, outpoint) })),
    };
  },
};
