/** The card's side of the proof of audit (sections 3.8 to 3.12). */

import type { CommandApdu } from "../../firmware/card/apdu.ts";
import { checkLength, NO_DATA, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { viewOf } from "../../firmware/codec/bytes.ts";
import { signSha1, verifySha1 } from "../../firmware/crypto/rsa-sha1.ts";
import { rsaEncrypt } from "../../firmware/crypto/rsa.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { encodeCounters, type Layout } from "./counters.ts";
import { encodeCount, joinSized, sized } from "./encoding.ts";
import { AUDIT_TOKEN, IDENTITY, readCounters, writeCounters } from "./memory.ts";
import { Outbox, OUTBOXES } from "./outbox.ts";
import { checkChunkParameters, checkParameters } from "./parameters.ts";
import {
  Instruction,
  KEY_BYTES,
  LAST_CHUNK,
  SamStatus,
  SHORT_BYTES,
  TOKEN_BYTES,
} from "./protocol.ts";

export const AUDIT_CHART = defineChart("audit", {
  idle: ["awaiting-proof"],
  "awaiting-proof": ["receiving-proof", "idle"],
  "receiving-proof": ["awaiting-proof"],
});

export class Audit extends Machine<StateOf<typeof AUDIT_CHART>> {
  readonly auditData: Outbox;
  private readonly proof = new Uint8Array(KEY_BYTES);
  /** Where the latest chunk of the proof ended. */
  private proofOffset = 0;

  constructor(private readonly hardware: Hardware, private readonly layout: Layout) {
    super(AUDIT_CHART, hardware.probe);
    this.auditData = new Outbox(OUTBOXES.auditData, hardware.probe);
    // The authority may take days to answer, so an audit outlives a power cut.
    if (AUDIT_TOKEN.read(hardware.storage) !== undefined) this.enter("awaiting-proof");
  }

  start(command: CommandApdu, data: Uint8Array): Outcome {
    const refusal = checkParameters(command) ?? checkLength(data, 0, "the nonce alone") ??
      this.auditData.checkEmpty();
    if (refusal) return refusal;
    const result = sized(this.issueToken());
    this.ensure("awaiting-proof");
    return command.ins === Instruction.startAudit ? result : this.auditData.hold(result);
  }

  verify(command: CommandApdu, proof: Uint8Array): Outcome {
    return this.checkStarted() ?? checkParameters(command) ?? this.judge(proof);
  }

  /** The examples put an offset before each chunk and the table does not, so both will do. */
  verifyChunk(command: CommandApdu, data: Uint8Array): Outcome {
    const refusal = this.checkStarted() ?? checkChunkParameters(command);
    if (refusal) return refusal;
    const size = command.p2;
    const hasOffset = data.length === SHORT_BYTES + size;
    if (!hasOffset && data.length !== size) {
      return new Refusal(Status.wrongLength, "the data must be an offset, P2 bytes and the nonce");
    }
    if (this.state === "awaiting-proof") this.beginProof();
    const offset = hasOffset ? viewOf(data).getUint16(0) : this.proofOffset;
    if (offset + size > KEY_BYTES) {
      this.enter("awaiting-proof");
      return new Refusal(SamStatus.invalidParameter, `the proof runs past ${KEY_BYTES} bytes`);
    }
    this.proof.set(data.subarray(-size), offset);
    this.proofOffset = offset + size;
    return command.p1 === LAST_CHUNK ? this.judge(this.proof) : NO_DATA;
  }

  private beginProof(): void {
    this.enter("receiving-proof");
    this.proof.fill(0);
    this.proofOffset = 0;
  }

  private checkStarted(): Refusal | undefined {
    if (this.state !== "idle") return undefined;
    return new Refusal(SamStatus.auditForbidden, "no audit awaits a proof; send START_AUDIT first");
  }

  /** Replaces any earlier token, and gives the AUDIT_DATA_RESPONSE (section 4.3.59). */
  private issueToken(): Uint8Array {
    const { storage, random } = this.hardware;
    const { certificateId, key, authorityKey } = IDENTITY.require(storage);
    const before = readCounters(storage);
    const counters = { ...before, beingAudited: before.total };
    const token = random.bytes(TOKEN_BYTES);
    writeCounters(storage, counters);
    AUDIT_TOKEN.write(storage, token.toHex());
    const auditData = joinSized(
      Uint8Array.fromHex(certificateId),
      encodeCount(counters.total),
      encodeCount(counters.lastAudited),
      encodeCounters(counters, this.layout),
      token,
    );
    return joinSized(rsaEncrypt(authorityKey, auditData, random), signSha1(key, auditData));
  }

  private judge(proof: Uint8Array): Outcome {
    const { storage } = this.hardware;
    this.ensure("awaiting-proof");
    const token = Uint8Array.fromHex(AUDIT_TOKEN.require(storage));
    if (!verifySha1(IDENTITY.require(storage).authorityKey, token, proof)) {
      const reason = "the proof is not the authority's signature of the latest START_AUDIT's token";
      return new Refusal(SamStatus.wrongProof, reason);
    }
    const counters = readCounters(storage);
    writeCounters(storage, { ...counters, lastAudited: counters.beingAudited, beingAudited: 0 });
    AUDIT_TOKEN.remove(storage);
    this.enter("idle");
    return NO_DATA;
  }
}
