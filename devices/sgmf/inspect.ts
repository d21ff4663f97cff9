/** A machine's memory, for tills, people and scripts. */

import type { Facts } from "../../bus/device.ts";
import { privateKeyPem, publicKeyPem } from "../../firmware/crypto/pem.ts";
import { storedTexts } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { ALARMS } from "./alarms.ts";
import { fromCents, fromFine } from "./amounts.ts";
import {
  allInvoices,
  countConfirmed,
  countInvoices,
  countPending,
  countRefused,
  deliveryOf,
  idOf,
} from "./journal.ts";
import { usageAt } from "./limits.ts";
import { IDENTITY, NOTICE, STAGE } from "./memory.ts";
import { type Limits, PROFILE, taxesAt } from "./profile.ts";
import { formatInvoiceNumber } from "./protocol/messages.ts";
import { countRemaining, HELD, type Range, RETURNING } from "./ranges.ts";

/** What a till sees at `time`. */
export function statusAt(storage: StorageReader, time: number): Facts {
  const profile = PROFILE.read(storage);
  const usage = usageAt(storage, time);
  return {
    ...summarise(storage),
    time: new Date(time).toISOString(),
    "tax-info": profile && taxesAt(profile, time).map(({ code, name, rate }) => (
      { "tax-code": code, "tax-name": name, "tax-rate": fromFine(rate) }
    )),
    "this-month": {
      invoices: usage.monthlyInvoices,
      "credit-notes": usage.monthlyCreditNotes,
      "credit-note-amount": fromCents(usage.monthlyCreditAmount),
    },
  };
}

/** A blank machine has no identity to show. */
export function info(storage: StorageReader): Facts {
  const identity = IDENTITY.read(storage);
  return identity ? { terminalId: identity.terminalId, publicKey: publicKeyPem(identity.key) } : {};
}

export function inspect(storage: StorageReader, { secrets }: { secrets: boolean }): Facts {
  const identity = IDENTITY.read(storage);
  const settings = storedTexts(storage);
  const { license: _, ...publicSettings } = settings;
  return {
    ...summarise(storage),
    ...identity && { publicKey: publicKeyPem(identity.key) },
    ...identity && secrets && { privateKey: privateKeyPem(identity.key) },
    settings: secrets ? settings : publicSettings,
    journal: {
      *[Symbol.iterator]() {
        for (const { declaration } of allInvoices(storage)) {
          yield { ...declaration, ...deliveryOf(storage, idOf(declaration)) };
        }
      },
    },
  };
}

function summarise(storage: StorageReader): Facts {
  const identity = IDENTITY.read(storage);
  const profile = PROFILE.read(storage);
  return {
    state: STAGE.require(storage),
    ...identity && { "terminal-id": identity.terminalId },
    ...profile && { taxpayer: profile.taxpayer, limits: showLimits(profile.limits) },
    notice: NOTICE.read(storage) ?? "",
    "numbers-left": countRemaining(storage),
    ranges: HELD.require(storage).map(showRange),
    "ranges-to-return": RETURNING.read(storage).map(showRange),
    invoices: {
      issued: countInvoices(storage),
      pending: countPending(storage),
      confirmed: countConfirmed(storage),
      refused: countRefused(storage),
    },
    "alarms-to-send": ALARMS.read(storage),
  };
}

function showLimits(limits: Limits): Facts {
  return {
    "offline-num": limits.offlineInvoices,
    "single-amount": fromCents(limits.singleAmount),
    "monthly-invoice-quantity": limits.monthlyInvoices,
    "monthly-credit-note-num": limits.monthlyCreditNotes,
    "monthly-credit-note-amount": fromCents(limits.monthlyCreditAmount),
  };
}

function showRange({ code, begin, next, end }: Range): Facts {
  return {
    code,
    "number-begin": formatInvoiceNumber(begin),
    "number-next": formatInvoiceNumber(next),
    "number-end": formatInvoiceNumber(end),
  };
}
