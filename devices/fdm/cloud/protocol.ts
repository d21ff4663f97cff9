/**
 * What the module and the cloud say to each other. The services' names, the token's first three
 * claims and the packet of 6.1 are the authority's. The paths and all the answers are our choice.
 */

import { dateFormat } from "../../../firmware/codec/calendar.ts";
import { decimal } from "../../../firmware/codec/decimal.ts";
import {
  FLAG,
  listOf,
  numberIn,
  objectOf,
  optional,
  textIn,
} from "../../../firmware/codec/shape.ts";
import { CERTIFICATE, type EcPublicKey } from "../../../firmware/crypto/pem.ts";
import { integer, TEXT } from "../../../firmware/fields.ts";
import type { Policy } from "../parameters.ts";

export const SERVICES = ["ws_init", "ws_query", "ws_reg", "ws_nop"] as const;
export type ServiceName = typeof SERVICES[number];

export interface InitClaims {
  readonly sub: "init";
  readonly iat: number;
  readonly fdmId: string;
  /** The key to certify for TLS, as in RFC 7800. */
  readonly cnf: { readonly jwk: EcPublicKey };
}

/** The answer of `ws_query`. */
export interface PolicyAnswer {
  readonly revision: string;
  readonly policy: Policy;
}

/** The answer of `ws_init`. */
export interface InitAnswer extends PolicyAnswer {
  readonly certificate: string;
}

/** The answer of `ws_reg` and `ws_nop`. A `revision` that the module lacks makes it query. */
export interface Receipt {
  readonly received: number;
  readonly revision: string;
}

export const COUNT = integer(0, 999_999_999);
export const NOP_SECONDS = integer(1, 86_400);
export const RATE_DATE = dateFormat("YYYY-MM-DD", 0);
export const RATE = decimal(0, 100_00);

const PERCENTAGE = numberIn(RATE);

const POLICY_MEMBERS = {
  revision: textIn(TEXT),
  policy: objectOf({
    locked: FLAG,
    vatRates: listOf(objectOf({
      from: textIn(RATE_DATE),
      rates: objectOf({ A: PERCENTAGE, B: PERCENTAGE, C: PERCENTAGE, D: PERCENTAGE }),
    })),
    posIdList: listOf(textIn(TEXT)),
    maxBuffer: numberIn(COUNT),
    vatNo: optional(textIn(TEXT)),
    estNo: optional(textIn(TEXT)),
    nopInterval: numberIn(NOP_SECONDS),
  }),
};

export const POLICY_ANSWER = objectOf(POLICY_MEMBERS);
export const INIT_ANSWER = objectOf({
  ...POLICY_MEMBERS,
  certificate: textIn({ ...CERTIFICATE, expects: "an X.509 certificate in PEM" }),
});
export const RECEIPT = objectOf({ received: numberIn(COUNT), revision: textIn(TEXT) });
export const REFUSAL = objectOf({ error: textIn(TEXT) });
