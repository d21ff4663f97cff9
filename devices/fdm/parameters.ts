/** What the cloud has told the module, and the warnings that come of talking to it. */

import { Cell } from "../../firmware/cell.ts";
import { DAY } from "../../firmware/codec/calendar.ts";
import type { Storage, StorageReader } from "../../firmware/storage.ts";
import { FACTORY_VAT_RATES, type VatPeriod } from "./vat.ts";

/** "Under 4 months". */
const NEAR_EXPIRATION = 120 * DAY;

/** The part of the parameters that the cloud sends again whenever it changes. */
export interface Policy {
  readonly locked: boolean;
  readonly vatRates: readonly VatPeriod[];
  /** The tills that may use the module. An empty list lets any in. */
  readonly posIdList: readonly string[];
  /** How many unsent events fill the buffer; 0 is no limit. */
  readonly maxBuffer: number;
  /** The owner, if the cloud has named one. A till that differs gets a warning. */
  readonly vatNo?: string;
  readonly estNo?: string;
  /** Seconds of silence after which the module sends a no-operation message. */
  readonly nopInterval: number;
}

/** The module's certificate for mutual TLS. */
export interface ClientCertificate {
  readonly pem: string;
  readonly expires: number;
}

export type CloudWarning =
  | "CLIENT_CERT_EXPIRED"
  | "CLIENT_CERT_NEAR_EXPIRATION"
  | "CORRUPT_RECORD_ENCOUNTERED"
  | "INITIALIZATION_FAILED"
  | "NOP_FAILED"
  | "TRANSACTION_UPLOAD_FAILED"
  | "UPDATE_CLIENT_CERT_FAILED"
  | "UPDATE_PARAMS_FAILED";

export interface Parameters extends Policy {
  readonly initialized: boolean;
  /** The cloud's name for the policy. There is none while the factory's is in force. */
  readonly revision?: string;
  readonly certificate?: ClientCertificate;
  /** Those raised by an exchange with the cloud; `activeWarnings` adds the rest. */
  readonly warnings: readonly CloudWarning[];
}

/** Initialised, open to any till, and in no need of a cloud. */
export const FACTORY_PARAMETERS: Parameters = {
  initialized: true,
  locked: false,
  vatRates: FACTORY_VAT_RATES,
  posIdList: [],
  maxBuffer: 0,
  nopInterval: 900,
  warnings: [],
};

const PARAMETERS = new Cell<Parameters>("parameters");

export function readParameters(storage: StorageReader): Parameters {
  return PARAMETERS.read(storage) ?? FACTORY_PARAMETERS;
}

/** For the cloud's answers, and for a factory that is asked for other than its usual values. */
export function changeParameters(storage: Storage, changes: Partial<Parameters>): void {
  PARAMETERS.write(storage, { ...readParameters(storage), ...changes });
}

/** Writes only if that is news. */
export function setWarning(storage: Storage, warning: CloudWarning, active: boolean): void {
  const { warnings } = readParameters(storage);
  if (warnings.includes(warning) === active) return;
  const others = warnings.filter((other) => other !== warning);
  changeParameters(storage, { warnings: active ? [...others, warning] : others });
}

export function activeWarnings({ certificate, warnings }: Parameters, now: number): CloudWarning[] {
  if (certificate === undefined || now < renewalTime(certificate)) return [...warnings];
  const expired = now > certificate.expires;
  return [...warnings, expired ? "CLIENT_CERT_EXPIRED" : "CLIENT_CERT_NEAR_EXPIRATION"];
}

export function renewalTime({ expires }: ClientCertificate): number {
  return expires - NEAR_EXPIRATION;
}
