/** The card's side of the proof of audit. */

import { checkLength, NO_DATA, type Outcome, Refusal } from "../../firmware/card/refusal.ts";
import { Status } from "../../firmware/card/status.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import type { Fiscalization } from "./fiscalization.ts";
import { AUTHORITY_KEY, PENDING_AUDIT, TAXPAYER } from "./memory.ts";
import { ElementStatus, KEY_BYTES } from "./protocol.ts";
import { openProof, sealAuditRequest, TOKEN_BYTES } from "./stand-ins.ts";

export const AUDIT_CHART = defineChart("audit", {
  idle: ["awaiting-proof"],
  "awaiting-proof": ["idle"],
});

export class Audit extends Machine<StateOf<typeof AUDIT_CHART>> {
  constructor(private readonly hardware: Hardware, private readonly fiscalization: Fiscalization) {
    super(AUDIT_CHART, hardware.probe);
    // A proof may travel on a memory card for days, so an audit outlives a power cut.
    if (PENDING_AUDIT.exists(hardware.storage)) this.enter("awaiting-proof");
  }

  /** Replaces any earlier audit. */
  start(): Uint8Array {
    const { storage, random } = this.hardware;
    const request = {
      ...this.fiscalization.ledger(),
      uid: TAXPAYER.require(storage).uid,
      token: random.bytes(TOKEN_BYTES),
    };
    PENDING_AUDIT.write(storage, request);
    this.ensure("awaiting-proof");
    return sealAuditRequest(AUTHORITY_KEY.require(storage), request, random);
  }

  end(data: Uint8Array): Outcome {
    const { storage } = this.hardware;
    const refusal = checkLength(data, KEY_BYTES, `${KEY_BYTES} bytes`);
    if (refusal) return refusal;
    if (this.state === "idle") {
      return new Refusal(ElementStatus.noActiveAudit, "no audit awaits a proof; send Start Audit");
    }
    const proof = openProof(AUTHORITY_KEY.require(storage), data);
    if (proof === undefined) {
      return new Refusal(Status.unknownError, "this is no proof of audit by the card's authority");
    }
    const { token, sum } = PENDING_AUDIT.require(storage);
    if (proof.uid !== TAXPAYER.require(storage).uid || !equalBytes(proof.token, token)) {
      return new Refusal(Status.wrongData, "the proof is not for this card's latest Start Audit");
    }
    this.fiscalization.release(sum);
    PENDING_AUDIT.remove(storage);
    this.enter("idle");
    return NO_DATA;
  }
}
