import assert from "node:assert/strict";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { HttpClient } from "../../../host-tools/drivers/http.ts";
import { device } from "../../../devices/esdc/mod.ts";
import { SAMPLE_SALE } from "../../../host-tools/drivers/esdc/sample.ts";
import { testTaxCoreKey } from "../../../devices/taxcore-se/test-authority.ts";
import { privateKeyPem } from "../../../firmware/crypto/pem.ts";
import { simulate } from "../../support/simulation.ts";

/** Any key will do, and making one is slow. */
const KEY = privateKeyPem(testTaxCoreKey());

export const SALE = SAMPLE_SALE;
export const [ITEM] = SALE.items;

/** An E-SDC with a till at it, for `await using`. The PIN is yet to be given. */
export async function openLocked(settings = {}) {
  const simulation = await simulate(device, { key: KEY, "pki-key": KEY, ...settings });
  const http = new HttpClient(simulation.port);
  async function send(method, path, body, headers = {}) {
    const response = await http.request(method, path.startsWith("/") ? path : `/api/v3/${path}`, {
      headers: { "content-type": "application/json", ...headers },
      body: typeof body === "object" && !(body instanceof Uint8Array) ? JSON.stringify(body) : body,
    });
    const text = decodeUtf8(response.body);
    return {
      status: response.status,
      text,
      json: text.startsWith("{") ? JSON.parse(text) : undefined,
    };
  }
  const post = (changes, headers) => send("POST", "invoices", { ...SALE, ...changes }, headers);
  return Object.assign(simulation, {
    send,
    post,
    pin: (pin = "1234") => send("POST", "pin", pin),
    status: async () => (await send("GET", "status")).json,
    async sell(changes, headers) {
      const { status, json, text } = await post(changes, headers);
      assert.equal(status, 200, text);
      return json;
    },
    /** Each fault as "code property". */
    async refusal(changes, headers) {
      const { status, json, text } = await post(changes, headers);
      assert.equal(status, 400, text);
      return json.modelState.map(({ property, errors }) => `${errors} ${property}`.trim());
    },
  });
}

export async function openTill(settings) {
  const till = await openLocked(settings);
  assert.equal((await till.pin()).text, "0100");
  return till;
}
