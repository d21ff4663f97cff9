import type { Firmware, Hardware } from "../../firmware/hardware.ts";
import { readSettings } from "../../firmware/settings.ts";
import { quote } from "../../firmware/suggest.ts";
import { knownPeers } from "./addresses.ts";
import { NETWORK, tipOf } from "./chain.ts";
import { Intake } from "./intake.ts";
import { mempoolOf, offerToMempool } from "./mempool.ts";
import { MAX_LISTED_PEERS, type Message } from "./messages.ts";
import { meetsTarget } from "./objects.ts";
import type { Peer } from "./peer.ts";
import { Rejection } from "./rejection.ts";
import { type NodeSettings, SETTINGS } from "./settings.ts";
import { entryOf, loadObject } from "./store.ts";
import { type PeerListener, Switchboard } from "./switchboard.ts";

/** The firmware: what the node does with each message of a peer that has said hello. */
export class KermaNode implements Firmware, PeerListener {
  private readonly settings: NodeSettings;
  private readonly switchboard: Switchboard;
  private readonly intake: Intake;

  constructor(private readonly hardware: Hardware) {
    this.settings = readSettings(SETTINGS, hardware.storage);
    this.switchboard = new Switchboard(hardware, this.settings, this);
    this.intake = new Intake(hardware, this.switchboard);
  }

  receive(_connector: number, bytes: Uint8Array, offset: number, length: number): void {
    this.switchboard.sockets.receive(bytes, offset, length);
  }

  greeted({ connection }: Peer): void {
    this.intake.askAgain(connection);
  }

  heard(peer: Peer, message: Message): void {
    const { storage, probe } = this.hardware;
    switch (message.type) {
      case "getpeers":
        return peer.send({ type: "peers", peers: this.peersToList() });
      case "peers":
        return this.switchboard.dialler.learn(message.peers);
      case "getobject":
        return this.serve(peer, message.objectid);
      case "ihaveobject":
        if (!entryOf(storage, message.objectid)) this.askFor(peer, message.objectid);
        return;
      case "object":
        return this.intake.take(message.object, peer.connection);
      case "getchaintip":
        return peer.send({ type: "chaintip", blockid: tipOf(storage).id });
      case "chaintip":
        return this.takeTip(peer, message.blockid);
      case "getmempool":
        return peer.send({ type: "mempool", txids: mempoolOf(storage) });
      case "mempool":
        return this.takeMempool(peer, message.txids);
      case "error":
        // Every peer is asked for a missing object, so most will not have it.
        if (message.name === "UNKNOWN_OBJECT") return;
        return probe.note(`${message.name} from peer #${peer.connection}: ${quote(message.msg)}`);
    }
  }

  private peersToList(): string[] {
    const addresses = new Set([this.settings.address, ...knownPeers(this.hardware.storage)]);
    return [...addresses].filter((address) => address !== "").slice(0, MAX_LISTED_PEERS);
  }

  private serve(peer: Peer, id: string): void {
    const { storage } = this.hardware;
    if (entryOf(storage, id)) peer.send({ type: "object", object: loadObject(storage, id) });
    else peer.reject(new Rejection("UNKNOWN_OBJECT", `object ${id} is not known`));
  }

  private askFor(peer: Peer, objectid: string): void {
    if (!this.intake.isHeld(objectid)) peer.send({ type: "getobject", objectid });
  }

  private takeTip(peer: Peer, id: string): void {
    const { storage } = this.hardware;
    const type = entryOf(storage, id)?.type;
    if (type === "block") return;
    if (type === "transaction") {
      return peer.reject(new Rejection("INVALID_FORMAT", `the tip ${id} is a transaction`));
    }
    if (!meetsTarget(id, NETWORK.require(storage).target)) {
      return peer.reject(
        new Rejection("INVALID_BLOCK_POW", `the tip ${id} is not below the target`),
      );
    }
    peer.awaitedTip = id;
    this.askFor(peer, id);
  }

  private takeMempool(peer: Peer, txids: readonly string[]): void {
    const { storage } = this.hardware;
    for (const id of new Set(txids)) {
      const type = entryOf(storage, id)?.type;
      if (type === "block") {
        return peer.reject(new Rejection("INVALID_FORMAT", `${id} in the mempool is a block`));
      }
      if (type === "transaction") offerToMempool(storage, id);
      else this.askFor(peer, id);
    }
  }
}
