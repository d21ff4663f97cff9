import type { HttpRequest } from "../../../bus/net/http.ts";
import type { InitAnswer, PolicyAnswer, Receipt } from "../../../devices/fdm/cloud/protocol.ts";
import { FACTORY_VAT_RATES } from "../../../devices/fdm/vat.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { createAuthority } from "../../../firmware/crypto/certificate.ts";
import { formatPem } from "../../../firmware/crypto/pem.ts";
import { createRandom } from "../../runtime/entropy.ts";
import type { StandInServer } from "../exercise.ts";

export const MAX_BUFFER = 2;

/** The first since power-on. Its answer locks the module, and the next policy releases it. */
const FIRST_REQUEST = 1;

const POLICY = {
  locked: false,
  vatRates: FACTORY_VAT_RATES,
  posIdList: [],
  maxBuffer: MAX_BUFFER,
  nopInterval: 900,
};

/** It has expired, so that the module renews it at each power-on. */
const { certificate } = createAuthority({ CN: "Stand-in" }, {
  now: Date.parse("2000-01-01T00:00:00Z"),
  random: createRandom("factory", "stand-in"),
});

/** A cloud that believes all it is told. */
export const CLOUD: StandInServer = {
  settings: { "cloud-url": "https://cloud.invalid", initialized: "false" },
  answer: (request) => JSON.stringify(answer(request)),
};

/** Each answer names a new revision, so that a query follows every receipt. */
function answer({ id, url, body }: HttpRequest): InitAnswer | PolicyAnswer | Receipt {
  const revision = String(id);
  if (url.endsWith("/ws_query")) return { revision, policy: POLICY };
  if (!url.endsWith("/ws_init")) {
    return { revision, received: JSON.parse(decodeUtf8(body)).events.length };
  }
  const pem = formatPem("CERTIFICATE", Uint8Array.fromBase64(certificate));
  return { revision, policy: { ...POLICY, locked: id === FIRST_REQUEST }, certificate: pem };
}
