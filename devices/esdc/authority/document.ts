/** TaxCore's JSON, in whichever encoding and letter case its writer used. */

import { MAX_JSON_DEPTH, parseJson } from "../../../firmware/codec/json.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { isObject, type Shape } from "../../../firmware/codec/shape.ts";
import { decodeTextFile } from "../../../firmware/codec/text.ts";

/** The members whose names are not all in lower case. */
const SPELLINGS = new Map(
  `expiresAt commandId dateAndTime auditRequestPayload validFrom groupId taxCategories categoryType
   orderId taxRates organizationName serverTimeZone taxpayerAdminPortal taxCoreApi environmentName
   ntpServer supportedLanguages invoiceType transactionType buyerId requestedBy signedBy sdcDateTime
   invoiceNumber totalCounter transactionTypeCounter totalAmount taxGroupRevision taxItems
   verificationUrl encryptedInternalData`.split(/\s+/).map((name) => [name.toLowerCase(), name]),
);

/** `Value` is the type that the caller says the shape guarantees. */
export function readDocument<Value>(
  shape: Shape,
  source: Uint8Array | string,
  name: string,
): Value | Malformed {
  const text = typeof source === "string" ? source : decodeTextFile(source);
  const value = respell(parseJson(text ?? ""));
  const fault = value === undefined
    ? `${name} must be JSON, at most ${MAX_JSON_DEPTH} levels deep`
    : shape(value, name);
  return fault === undefined ? value as Value : new Malformed(fault);
}

function respell(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(respell);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([name, member]) => {
      const lowered = name.toLowerCase();
      return [SPELLINGS.get(lowered) ?? lowered, respell(member)];
    }),
  );
}
