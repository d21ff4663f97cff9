/** From a till's mutation to the enriched event of 2.4.2 and its signature. */

import { p256 } from "@noble/curves/nist.js";
import { sha1 } from "@noble/hashes/legacy.js";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { secretOf } from "../../firmware/crypto/elliptic.ts";
import type { EcPrivateKey } from "../../firmware/crypto/pem.ts";
import type { SignedEvent } from "./buffer.ts";
import { canonicalJson } from "./canonical-json.ts";
import type { EventInput, FdmReference } from "./inputs.ts";
import type { EventLabel, EventOperation } from "./mutations.ts";
import type { VatCalcItem } from "./vat.ts";
import { encodeVerificationUrl } from "./verification-url.ts";

/** What the till asks to have signed. */
export interface TillEvent {
  readonly eventOperation: EventOperation;
  readonly eventLabel: EventLabel;
  /** Valid, and without its nulls and its empty optional lists. */
  readonly data: EventInput;
}

/** What the module adds. */
export interface Stamp {
  readonly fdmRef: FdmReference;
  readonly fdmSwVersion: string;
  readonly bufferCapacityUsed: number;
  readonly vatCalc?: readonly VatCalcItem[];
}

export function signEvent(event: TillEvent, stamp: Stamp, key: EcPrivateKey): SignedEvent {
  const canonical = canonicalJson(enrich(event, stamp));
  const signature = p256.sign(encodeUtf8(canonical), secretOf(key));
  const signed = { canonical, digitalSignature: signature.toBase64() };
  const { eventLabel, fdmId, totalCounter } = stamp.fdmRef;
  if (eventLabel !== "N") return signed;
  return {
    ...signed,
    shortSignature: sha1(signature).toHex(),
    verificationUrl: encodeVerificationUrl(fdmId, totalCounter, signature),
  };
}

function enrich({ eventOperation, data }: TillEvent, stamp: Stamp): object {
  const { fdmRef: earlier, ...fields } = data;
  const { fdmRef, fdmSwVersion, bufferCapacityUsed, vatCalc } = stamp;
  return {
    ...fields,
    eventOperation,
    copyOfEvent: eventOperation === "COPY" ? earlier?.eventLabel : undefined,
    // The enriched event has only the list, so a single reference becomes a list of one.
    fdmRefs: earlier ? [earlier] : fields.fdmRefs,
    vatCalc,
    fdmSwVersion,
    bufferCapacityUsed,
    ...fdmRef,
  };
}
