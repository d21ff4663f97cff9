/** The checks behind each status of Submit Audit Package. */

import { AuditStatus } from "../../../devices/esdc/authority/protocol.ts";
import { parseTime, type TaxGroup } from "../../../devices/esdc/configuration.ts";
import { INVOICE_TYPES, TRANSACTION_TYPES } from "../../../devices/taxcore-se/invoice.ts";
import { type InternalData, openInternalData } from "../../../devices/taxcore-se/stand-ins.ts";
import { verifyUrlSignature } from "../../../devices/taxcore-se/verification-url.ts";
import type { RsaPrivateKey } from "../../../firmware/crypto/rsa.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { OpenedPackage } from "./package.ts";
import type { Card } from "./registry.ts";

const MRC = /^\w{2}-\w{4}-\w{1,32}$/;
const ORDER_IDS = Array.from({ length: 32 }, (_, orderId) => orderId);

export interface Verdict {
  readonly status: number;
  readonly reason?: string;
}

/** Whether the card signed it. Nothing is kept of an invoice that it did not. */
export function checkOrigin({ result, signed }: OpenedPackage, card: Card): Verdict | undefined {
  const wrong = (reason: string): Verdict => ({ status: AuditStatus.wrongIdentity, reason });
  if (result.tin !== card.tin) return wrong(`the card's TIN is ${card.tin}`);
  if (signed.requestedBy !== signed.signedBy) return wrong("requestedBy must be signedBy");
  if (verifyUrlSignature(card.key, card.tin, signed)) return undefined;
  return wrong(`the signature is not that of ${card.uid}`);
}

/** For an invoice that the card signed. */
export function judge(
  opened: OpenedPackage,
  card: Card,
  key: RsaPrivateKey,
  groups: readonly TaxGroup[],
): Verdict {
  const { result, signed } = opened;
  const internal = openInternalData(key, signed.internalData);
  if (internal?.uid !== card.uid || internal.totalCounter !== signed.totalCounter) {
    return { status: AuditStatus.badInternalData, reason: "it does not open to this invoice's" };
  }
  if (card.revokedAt !== undefined && signed.time >= card.revokedAt) {
    return { status: AuditStatus.revoked, reason: `since ${new Date(card.revokedAt).toJSON()}` };
  }
  if (!MRC.test(result.mrc)) {
    const reason = `${quote(result.mrc)} is not like 00-1002-YJLQTEQR`;
    return { status: AuditStatus.badMrc, reason };
  }
  return judgeTaxes(opened, internal, groups);
}

function judgeTaxes(
  opened: OpenedPackage,
  { categoriesUsed }: InternalData,
  groups: readonly TaxGroup[],
): Verdict {
  const { taxGroupRevision, taxItems } = opened.result;
  const name = `group ${taxGroupRevision}`;
  const group = groups.find(({ groupId }) => groupId === taxGroupRevision);
  if (group === undefined || !applies(group, groups, opened)) {
    const reason = `${name} ${group ? "was not in force" : "does not exist"}`;
    return { status: AuditStatus.unknownTaxGroup, reason };
  }
  const labels = group.taxCategories.flatMap(({ taxRates }) => taxRates.map(({ label }) => label));
  const item = taxItems.find(({ label }) => !labels.includes(label));
  if (item) {
    return { status: AuditStatus.unknownLabel, reason: `${name} has no ${quote(item.label)}` };
  }
  const known = group.taxCategories.map(({ orderId }) => orderId);
  const stray = ORDER_IDS.find((id) => (categoriesUsed >>> id & 1) === 1 && !known.includes(id));
  if (stray === undefined) return { status: AuditStatus.verified };
  return { status: AuditStatus.unknownCategory, reason: `${name} has no order id ${stray}` };
}

/** A copy or a refund takes the group of its original, which may have been replaced since. */
function applies(group: TaxGroup, all: readonly TaxGroup[], { signed }: OpenedPackage): boolean {
  const startOf = ({ validFrom }: TaxGroup): number => parseTime(validFrom)!;
  const looksBack = INVOICE_TYPES[signed.invoiceType] === "Copy" ||
    TRANSACTION_TYPES[signed.transactionType] === "Refund";
  const replaced = all.map(startOf).some((start) => start > startOf(group) && start <= signed.time);
  return startOf(group) <= signed.time && (looksBack || !replaced);
}
