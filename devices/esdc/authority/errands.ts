/** The six operations of TaxCore.API: when each is due, what it sends, and what its answer means. */

import { HOUR, MINUTE } from "../../../firmware/codec/calendar.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import type { Hardware } from "../../../firmware/hardware.ts";
import type { Card } from "../card.ts";
import { parseTime, TAX_GROUPS, VERIFICATION_URL } from "../configuration.ts";
import { executeCommands } from "./commands.ts";
import { readDocument } from "./document.ts";
import { auditIsOpen, readAmounts, startAudit } from "./element.ts";
import { countUnsent, nextUnsent, settlePackage } from "./packages.ts";
import {
  AUDIT_ANSWER,
  type AuditAnswer,
  AuditStatus,
  type Command,
  type CommandResult,
  COMMANDS,
  explainStatus,
  TOKEN,
  type Token,
} from "./protocol.ts";

/** Most urgent first. */
export const TASKS = [
  "authenticating",
  "reporting",
  "initialising",
  "checking in",
  "submitting",
  "requesting proof",
] as const;

export type Task = typeof TASKS[number];

export interface Call {
  readonly method: string;
  readonly path: string;
  readonly body?: string;
}

/** The least a token is used for, since by the E-SDC's clock it may have expired already. */
const TOKEN_MINIMUM = 5 * MINUTE;
const AUDIT_INTERVAL = HOUR;
/** The share of the card's limit, in per cent, from which an audit does not wait for its hour. */
const URGENT_PERCENT = 75n;
/** A new request voids the last, so that one gets this long to be answered. */
const PROOF_PATIENCE = 5 * MINUTE;
const MAX_UNREPORTED = 1000;

export class Errands {
  token: { readonly text: string; readonly expires: number } | undefined;
  /** Still to be reported. They need not last: a command comes again until its result is in. */
  results: CommandResult[] = [];
  private nextCheckIn = 0;
  private nextInitialisation = 0;
  private nextAudit: number;
  private proofAwaitedUntil = 0;
  private submitted = { position: 0, invoiceNumber: "" };

  constructor(
    private readonly hardware: Hardware,
    private readonly card: Card,
    private readonly pollInterval: number,
  ) {
    this.nextAudit = hardware.clock.now + AUDIT_INTERVAL;
  }

  dueAt(task: Task): number {
    const { storage, clock } = this.hardware;
    const expires = this.token?.expires ?? 0;
    // The certificate is the card's, and behind its PIN.
    if (task === "authenticating") return this.card.unlocked ? expires : Infinity;
    if (expires <= clock.now) return Infinity;
    if (task === "reporting") return this.results.length > 0 ? 0 : Infinity;
    if (task === "submitting") return countUnsent(storage) > 0 ? 0 : Infinity;
    if (this.card.identity === undefined) return Infinity;
    if (task === "checking in") return this.nextCheckIn;
    if (task === "requesting proof") return this.auditDueAt();
    const configured = TAX_GROUPS.read(storage) && VERIFICATION_URL.read(storage);
    return configured ? Infinity : this.nextInitialisation;
  }

  prepare(task: Task): Call | Malformed {
    switch (task) {
      case "authenticating":
        return { method: "GET", path: "token" };
      case "reporting": {
        const [{ commandId, success }] = this.results;
        return { method: "PUT", path: `commands/${commandId}`, body: String(success) };
      }
      case "initialising":
        return { method: "GET", path: "commands" };
      case "checking in":
        return { method: "PUT", path: "status", body: "true" };
      case "submitting": {
        const { position, invoiceNumber, sealed } = nextUnsent(this.hardware.storage);
        this.submitted = { position, invoiceNumber };
        return { method: "POST", path: "audit", body: JSON.stringify(sealed) };
      }
      case "requesting proof": {
        const body = startAudit(this.hardware.storage, this.card);
        return body instanceof Malformed ? body : { method: "POST", path: "audit-proof", body };
      }
    }
  }

  /** For an answer with HTTP status 200. */
  conclude(task: Task, body: Uint8Array): Malformed | void {
    const { now } = this.hardware.clock;
    switch (task) {
      case "authenticating":
        return this.adoptToken(body);
      case "reporting":
        return void this.results.shift();
      case "initialising":
        this.nextInitialisation = now + this.pollInterval;
        return this.obey(readDocument(COMMANDS, body, "commands"));
      case "checking in":
        this.nextCheckIn = now + this.pollInterval;
        return this.obey(readDocument(COMMANDS, body, "commands"));
      case "submitting":
        return this.settle(body);
      case "requesting proof":
        this.nextAudit = now + AUDIT_INTERVAL;
        this.proofAwaitedUntil = now + PROOF_PATIENCE;
        // The proof comes as a command.
        this.nextCheckIn = now;
    }
  }

  private auditDueAt(): number {
    const { storage } = this.hardware;
    const amounts = countUnsent(storage) === 0 && readAmounts(this.card);
    if (!amounts || amounts instanceof Malformed || amounts.sum === 0n) return Infinity;
    if (100n * amounts.sum < URGENT_PERCENT * amounts.limit) return this.nextAudit;
    return auditIsOpen(storage) ? this.proofAwaitedUntil : 0;
  }

  private adoptToken(body: Uint8Array): Malformed | void {
    const answer = readDocument<Token>(TOKEN, body, "answer");
    if (answer instanceof Malformed) return answer;
    const expires = Math.max(parseTime(answer.expiresAt)!, this.hardware.clock.now + TOKEN_MINIMUM);
    this.token = { text: answer.token, expires };
  }

  private settle(body: Uint8Array): Malformed | void {
    const answer = readDocument<AuditAnswer>(AUDIT_ANSWER, body, "answer");
    if (answer instanceof Malformed) return answer;
    const { status, commands } = answer;
    settlePackage(this.hardware.storage, this.submitted.position, status);
    this.obey(commands ?? []);
    if (status === AuditStatus.verified) return;
    const verdict = `${this.submitted.invoiceNumber} got status ${status}, ${
      explainStatus(status)
    }`;
    if (status === AuditStatus.notStored) return new Malformed(verdict);
    this.hardware.probe.note(`${verdict}; its package is kept, and not sent again`);
  }

  private obey(commands: readonly Command[] | Malformed): Malformed | void {
    if (commands instanceof Malformed) return commands;
    // With the card gone they are left for the next time, when they come again.
    if (this.card.identity === undefined) return;
    const unreported = new Set(this.results.map(({ commandId }) => commandId));
    const fresh = commands.filter(({ commandId }) => !unreported.has(commandId));
    const results = executeCommands(this.hardware, this.card, fresh);
    this.results = [...this.results, ...results].slice(-MAX_UNREPORTED);
  }
}
