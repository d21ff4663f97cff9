import { concatenate, equalBytes } from "../../firmware/codec/bytes.ts";
import { doubleSha256 } from "../../firmware/coins/bitcoin-transaction.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { type BlockOf, type GIVE_HASH, type GIVE_HEADER, HASH_BYTES } from "./blocks.ts";
import { AVERAGE_WORK, SOURCES } from "./memory.ts";
import { type Answer, ErrorCode, Rejection } from "./protocol.ts";
import type { BobcSettings } from "./settings.ts";
import { verifySources } from "./sources.ts";

type HeaderBlock = BlockOf<typeof GIVE_HEADER>;
type HashBlock = BlockOf<typeof GIVE_HASH>;

export const PROOF_CHART = defineChart("proof", { idle: ["climbing"], climbing: ["idle"] });

/** After the version and the previous block's hash. */
export const MERKLE_ROOT_OFFSET = 4 + HASH_BYTES;
/** A header may show this many times less work than the average. */
const TOLERANCE = 10_000;
/** Each proof moves the average by one part in this many. */
const INERTIA = 10;

/** How many zero bits the header's hash starts with, as it is displayed. */
export function zeroBitsOf(header: Uint8Array): number {
  const hash = doubleSha256(header).reverse();
  const first = hash.findIndex((byte) => byte !== 0);
  return 8 * first + Math.clz32(hash[first] << 24);
}

/** Follows a Merkle branch from a source's transaction up to the root in a header. */
export class Proof extends Machine<StateOf<typeof PROOF_CHART>> {
  private readonly root = new Uint8Array(HASH_BYTES);
  private readonly node = new Uint8Array(HASH_BYTES);
  private transactionHash = "";
  private work = 0;

  constructor(private readonly hardware: Hardware, private readonly settings: BobcSettings) {
    super(PROOF_CHART, hardware.probe);
  }

  giveHeader({ hash, header }: HeaderBlock): Answer<HeaderBlock> {
    this.abandon();
    if (!SOURCES.require(this.hardware.storage).some((source) => source.hash === hash)) {
      const reason = "no source has that hash; send GiveTX first, and do not reverse the hash";
      return new Rejection(ErrorCode.notEnoughFunds, reason);
    }
    const [bits, needed] = [zeroBitsOf(header), this.zeroBitsNeeded()];
    if (bits < needed) {
      const error = this.settings.follow === "original" ? "none" : "notEnoughDifficulty";
      const reason = `the header's hash starts with ${bits} zero bits, and needs ${needed}`;
      return new Rejection(ErrorCode[error], reason);
    }
    this.enter("climbing");
    this.root.set(header.subarray(MERKLE_ROOT_OFFSET, MERKLE_ROOT_OFFSET + HASH_BYTES));
    this.transactionHash = hash;
    this.work = 2 ** bits;
    // The only transaction of a block is its root, and has no branch.
    this.reach(Uint8Array.fromHex(hash));
    return { accepted: 1 };
  }

  giveHash({ onRight, sibling }: HashBlock): Answer<HashBlock> {
    if (this.state === "idle") {
      return new Rejection(ErrorCode.none, "no proof is under way; send GiveHeader first");
    }
    const pair = onRight ? [this.node, sibling] : [sibling, this.node];
    return { accepted: Number(this.reach(doubleSha256(concatenate(pair)))) };
  }

  abandon(): void {
    this.ensure("idle");
  }

  /** Moves up to `node`, and says whether that completes the proof. */
  private reach(node: Uint8Array): boolean {
    this.node.set(node);
    if (!equalBytes(node, this.root)) return false;
    const { storage } = this.hardware;
    const average = AVERAGE_WORK.require(storage);
    AVERAGE_WORK.write(storage, average + (this.work - average) / INERTIA);
    verifySources(storage, this.transactionHash);
    this.enter("idle");
    return true;
  }

  private zeroBitsNeeded(): number {
    const learnt = Math.ceil(Math.log2(AVERAGE_WORK.require(this.hardware.storage) / TOLERANCE));
    return Math.max(this.settings["difficulty-floor"], learnt);
  }
}
