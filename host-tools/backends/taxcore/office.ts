/** What the authority does with a package or an audit request, however it came. */

import { readDocument } from "../../../devices/esdc/authority/document.ts";
import {
  ANY_TEXT,
  AuditStatus,
  CommandType,
  explainStatus,
  parseBase64,
} from "../../../devices/esdc/authority/protocol.ts";
import { openAuditRequest, signProof } from "../../../devices/taxcore-se/stand-ins.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { objectOf, satisfying } from "../../../firmware/codec/shape.ts";
import type { RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { BackendEvent } from "../backend.ts";
import { issue, taxGroups } from "./commands.ts";
import { type OpenedPackage, openPackage } from "./package.ts";
import type { Card, Registry } from "./registry.ts";
import { checkOrigin, judge, type Verdict } from "./verdict.ts";

const AMOUNT = satisfying(
  "a whole number",
  (value) => Number.isInteger(value) && Number(value) >= 0,
);
const PROOF_REQUEST = objectOf({ auditRequestPayload: ANY_TEXT, sum: AMOUNT, limit: AMOUNT });

type Announcement = BackendEvent & Verdict;

/** It lasts for one transaction, whose `events` are reported once that is durable. */
export class Office {
  readonly events: BackendEvent[] = [];

  constructor(readonly registry: Registry, readonly key: RsaPrivateKey) {}

  /** A package that comes again is judged again, and kept once. */
  receivePackage(bytes: Uint8Array): Announcement {
    const opened = openPackage(this.key, bytes);
    if (opened instanceof Malformed) {
      return this.announce({ status: AuditStatus.unreadable, reason: opened.reason });
    }
    const { signedBy } = opened.signed;
    const card = this.registry.card(signedBy);
    if (card === undefined) {
      const reason = `${quote(signedBy)} is not enrolled`;
      return this.announce({ status: AuditStatus.notIssued, reason }, opened);
    }
    const outcome = this.announce(checkOrigin(opened, card) ?? this.file(opened, card), opened);
    if (card.audit?.answered === false && this.missing(card) === 0) this.prove(card);
    return outcome;
  }

  /** The proof follows once every invoice that the request covers is here. */
  receiveAuditRequest(uid: string, bytes: Uint8Array): Malformed | void {
    const body = readDocument<{ auditRequestPayload: string }>(PROOF_REQUEST, bytes, "request");
    if (body instanceof Malformed) return body;
    const payload = parseBase64(body.auditRequestPayload);
    const request = payload && openAuditRequest(this.key, payload);
    if (!request) return new Malformed("the payload is damaged, or sealed for another TaxCore key");
    if (request.uid !== uid) return new Malformed(`the payload is not from ${uid}`);
    const known = this.registry.card(uid);
    if (known === undefined) return new Malformed(`${uid} is not enrolled`);
    const [token, covers] = [request.token.toHex(), request.totalCounter];
    if (known.audit?.token === token && known.audit.answered) return;
    const card = { ...known, audit: { token, covers, answered: false } };
    const missing = this.missing(card);
    if (missing === 0) return this.prove(card);
    this.registry.saveCard(card);
    const text = `${uid} gets no proof of audit yet; invoices missing up to ${covers}: ${missing}`;
    this.events.push({ event: "incomplete", uid, covers, missing, text });
  }

  /** How many invoices the card's audit request still waits for. */
  missing({ uid, proven, audit }: Card): number {
    if (audit === undefined || audit.covers <= proven) return 0;
    return audit.covers - proven - this.registry.countInvoices(uid, proven, audit.covers);
  }

  /** Answers the card's audit request. */
  prove(card: Card): void {
    const { uid, proven } = card;
    const { token, covers } = card.audit!;
    const proof = signProof(this.key, { uid, token: Uint8Array.fromHex(token) });
    issue(this.registry, uid, CommandType.proofOfAudit, proof.toBase64());
    const audit = { token, covers, answered: true };
    this.registry.saveCard({ ...card, audit, proven: Math.max(proven, covers) });
    const text = `${uid} is given a proof of audit up to invoice ${covers}`;
    this.events.push({ event: "proof", uid, covers, text });
  }

  /** An invoice that the card signed is kept whatever its status, and counts towards a proof. */
  private file(opened: OpenedPackage, card: Card): Verdict {
    const { result: { totalCounter, signature }, content } = opened;
    const earlier = this.registry.invoice(card.uid, totalCounter);
    if (earlier && earlier.signature !== signature) {
      return { status: AuditStatus.unreadable, reason: "another invoice has this number" };
    }
    if (earlier?.status === AuditStatus.verified) return { status: earlier.status };
    const verdict = judge(opened, card, this.key, taxGroups(this.registry));
    const { status } = verdict;
    this.registry.saveInvoice({ uid: card.uid, totalCounter, status, signature, content });
    return verdict;
  }

  private announce({ status, reason }: Verdict, opened?: OpenedPackage): Announcement {
    const [uid, invoiceNumber] = [opened?.signed.signedBy, opened?.result.invoiceNumber];
    const because = reason === undefined ? "" : `: ${reason}`;
    const text = `${invoiceNumber ?? "a package"}: status ${status}, ${explainStatus(status)}`;
    const event = { event: "package", uid, invoiceNumber, status, reason, text: text + because };
    if (status !== AuditStatus.verified) this.registry.addFinding(uid, event);
    this.events.push(event);
    return event;
  }
}
