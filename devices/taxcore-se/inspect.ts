import type { Facts } from "../../bus/device.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { formatPem, privateKeyPem, publicKeyPem } from "../../firmware/crypto/pem.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { formatAmount } from "./encoding.ts";
import {
  AUTHENTICATION,
  AUTHORITY_KEY,
  LEDGER,
  PENDING_AUDIT,
  PIN,
  PKI_PIN,
  SIGNING,
  TAXPAYER,
} from "./memory.ts";
import { SETTINGS } from "./settings.ts";
import type { InternalData, Totals } from "./stand-ins.ts";
import { testCertificateAuthority } from "./test-authority.ts";

export function info(storage: StorageReader): Facts {
  const { uid, tin } = TAXPAYER.require(storage);
  return { uid, tin, publicKey: publicKeyPem(SIGNING.require(storage).key) };
}

export function inspect(storage: StorageReader, { secrets }: { readonly secrets: boolean }): Facts {
  const ledger = LEDGER.require(storage);
  const settings = readSettings(SETTINGS, storage);
  return {
    ...TAXPAYER.require(storage),
    ...info(storage),
    certificate: certificatePem(SIGNING.require(storage)),
    pkiCertificate: certificatePem(AUTHENTICATION.require(storage)),
    issuerCertificate: certificatePem(testCertificateAuthority()),
    authorityPublicKey: publicKeyPem(AUTHORITY_KEY.require(storage)),
    pinTriesLeft: PIN.triesLeft(storage),
    pkiPinTriesLeft: PKI_PIN.triesLeft(storage),
    disabled: ledger.disabled,
    auditPending: PENDING_AUDIT.exists(storage),
    sum: formatAmount(ledger.sum),
    limit: formatAmount(ledger.limit),
    ...describeBooks(ledger),
    settings: { ...settings, version: settings.version.join(".") },
    ...secrets ? { secrets: secretsOf(storage) } : {},
  };
}

/** With the amounts as decimal text, and only the taxes that have been used. */
export function describeBooks(books: Omit<InternalData, "uid" | "categoriesUsed">): Facts {
  const taxes = books.taxes.flatMap((totals, index) =>
    totals.sales + totals.refunds > 0n ? [{ orderId: index + 1, ...describeTotals(totals) }] : []
  );
  return { totalCounter: books.totalCounter, turnover: describeTotals(books.turnover), taxes };
}

function describeTotals({ sales, refunds }: Totals): Facts {
  return { sales: formatAmount(sales), refunds: formatAmount(refunds) };
}

function certificatePem({ certificate }: { readonly certificate: string }): string {
  return formatPem("CERTIFICATE", Uint8Array.fromBase64(certificate));
}

function secretsOf(storage: StorageReader): Facts {
  return {
    pin: decodeLatin1(PIN.reveal(storage)),
    key: privateKeyPem(SIGNING.require(storage).key),
    pkiKey: privateKeyPem(AUTHENTICATION.require(storage).key),
  };
}
