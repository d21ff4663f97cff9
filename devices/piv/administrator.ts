/** Authentication with the management key, 9B: SP 800-73-4 Part 2, A.1 and A.2. */

import { Status } from "../../firmware/card/status.ts";
import { equalBytes } from "../../firmware/codec/bytes.ts";
import { formatHexNumber } from "../../firmware/codec/hex.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { defineChart, Machine, type StateOf } from "../../firmware/machine.ts";
import { CIPHERS } from "./algorithms.ts";
import { MANAGEMENT_KEY } from "./memory.ts";
import { Dynamic } from "./protocol.ts";
import type { Request, Template } from "./request.ts";

export const ADMINISTRATOR_CHART = defineChart("piv-administrator", {
  anonymous: ["challenged", "witnessed"],
  challenged: ["authenticated", "anonymous"],
  witnessed: ["authenticated", "anonymous"],
  authenticated: ["anonymous"],
});

/** 3DES has this identifier as well as its own. */
const DEFAULT_ALGORITHM = 0x00;

export class Administrator extends Machine<StateOf<typeof ADMINISTRATOR_CHART>> {
  /** The block that the host must show it can encrypt, or decrypt. */
  private nonce: Uint8Array = new Uint8Array();

  constructor(private readonly hardware: Hardware) {
    super(ADMINISTRATOR_CHART, hardware.probe);
  }

  /** Any step that fails ends both the exchange and the rights from an earlier one. */
  authenticate(request: Request, template: Template): number {
    const status = this.step(request, template);
    if (status !== Status.ok) this.ensure("anonymous");
    return status;
  }

  private step(request: Request, template: Template): number {
    if (request.path !== "contact") {
      const reason = "the management key needs the contact interface";
      return request.refuse(Status.securityStatusNotSatisfied, reason);
    }
    const { cipher } = MANAGEMENT_KEY.require(this.hardware.storage);
    const { id, blockBytes } = CIPHERS[cipher];
    if (request.p1 !== id && !(request.p1 === DEFAULT_ALGORITHM && cipher === "3des")) {
      const reason = `the management key is ${cipher}, so P1 must be ${formatHexNumber(id)}`;
      return request.refuse(Status.incorrectParameters, reason);
    }
    const witness = template.get(Dynamic.witness);
    const challenge = template.get(Dynamic.challenge);
    const response = template.get(Dynamic.response);
    if (witness?.length === 0) {
      this.begin("witnessed", blockBytes);
      return request.answerDynamic(Dynamic.witness, this.encrypt(this.nonce));
    }
    if (witness !== undefined && challenge?.length === blockBytes) {
      const status = this.conclude(request, "witnessed", equalBytes(this.nonce, witness));
      if (status !== Status.ok) return status;
      return request.answerDynamic(Dynamic.response, this.encrypt(challenge));
    }
    if (witness === undefined && challenge?.length === 0) {
      this.begin("challenged", blockBytes);
      return request.answerDynamic(Dynamic.challenge, this.nonce);
    }
    if (template.size === 1 && response?.length === blockBytes) {
      const proven = this.state === "challenged" && equalBytes(this.encrypt(this.nonce), response);
      return this.conclude(request, "challenged", proven);
    }
    const reason = `not a step of external or mutual authentication with ${blockBytes}-byte blocks`;
    return request.refuse(Status.wrongData, reason);
  }

  private begin(state: "challenged" | "witnessed", blockBytes: number): void {
    this.ensure("anonymous");
    this.nonce = this.hardware.random.bytes(blockBytes);
    this.enter(state);
  }

  private conclude(request: Request, from: "challenged" | "witnessed", proven: boolean): number {
    if (this.state !== from) {
      const reason = "ask for a challenge or witness first; each is good for one answer";
      return request.refuse(Status.securityStatusNotSatisfied, reason);
    }
    if (!proven) return request.refuse(Status.securityStatusNotSatisfied, "wrong management key");
    this.enter("authenticated");
    return Status.ok;
  }

  private encrypt(block: Uint8Array): Uint8Array {
    const { cipher, key } = MANAGEMENT_KEY.require(this.hardware.storage);
    return CIPHERS[cipher].encrypt(Uint8Array.fromHex(key), block);
  }
}
