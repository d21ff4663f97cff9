/** A machine, a till, and our back end's core at the end of a network that a test controls. */

import { decodeMessage, encodeMessage } from "../../../bus/message.ts";
import { device } from "../../../devices/sgmf/mod.ts";
import { readEnvelope, sealAnswer } from "../../../devices/sgmf/protocol/envelope.ts";
import { decodeSecret } from "../../../devices/sgmf/protocol/secret.ts";
import { TEST_SECRET } from "../../../devices/sgmf/protocol/test-terminal.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { Authority } from "../../../host-tools/backends/sgmf/authority.ts";
import { Ledger } from "../../../host-tools/backends/sgmf/ledger.ts";
import { HttpClient } from "../../../host-tools/drivers/http.ts";
import { createRandom } from "../../../host-tools/runtime/entropy.ts";
import { simulate, START_TIME } from "../../support/simulation.ts";

export const TERMINAL = "999900000001";
export const CODE = "119900000001";
export const ONLINE = { "server-url": "http://main.invalid" };
export const item = (price, code = "B", more = {}) => (
  { name: "Arroz", "tax-category-code": code, "unit-price": price, ...more }
);
export const sale = (changes = {}) => (
  { "invoice-issuer": "Caixa 1", "items-info": [item(117)], ...changes }
);
export const credit = (number, price, more = {}) => ({
  "invoice-status": "02",
  "old-invoice-code": CODE,
  "old-invoice-number": number,
  "items-info": [item(price)],
  ...more,
});

/** Answers a test terminal's request with `content`, in place of the back end. */
export function answerWith(content, key = decodeSecret(TEST_SECRET)) {
  return ({ envelope, busId }) =>
    sealAnswer({ ...envelope, busId }, { code: "200", ...content }, key, createRandom("run", "1"));
}

/** `overrides` go by bus_id or by host. Each gives a body, or nothing for an outage. */
export async function startMachine(
  settings = {},
  { ledger = Ledger.inMemory(), overrides = {}, time = START_TIME } = {},
) {
  const authority = new Authority(ledger, createRandom("run", "server"));
  const network = { requests: [], overrides };
  const connect = ({ wire, clock }) =>
    wire.connect(1, {
      receive(_connector, ...frame) {
        const { id, url, body } = decodeMessage(...frame);
        const envelope = readEnvelope(body);
        const request = { url, envelope, busId: envelope.bus_id };
        const { hostname: host } = new URL(url);
        const proper = () => authority.answer(body, { now: clock.now, server: { host, port: 80 } });
        network.requests.push(request);
        const override = network.overrides[request.busId] ?? network.overrides[host];
        const answer = override ? override(request, proper) : proper();
        const head = { id, status: answer ? 200 : 0, headers: {}, reason: "down" };
        wire.send(1, encodeMessage(head, encodeUtf8(answer ?? "")));
      },
    });
  const simulation = await simulate(device, settings, { prepare: connect, time });
  const client = new HttpClient(simulation.port);

  async function send(method, path, body, headers = { "content-type": "application/json" }) {
    const response = await client.request(method, `/api/${path}`, { headers, body });
    return { http: response.status, ...JSON.parse(decodeUtf8(response.body)) };
  }
  const post = (path, content = {}) => send("POST", path, JSON.stringify(content));
  const sent = (busId) => network.requests.filter((request) => request.busId === busId);

  return Object.assign(simulation, network, {
    ledger,
    send,
    post,
    sent,
    get: (path) => send("GET", path),
    status: () => send("GET", "status"),
    sell: (changes) => post("invoices", sale(changes)),
    received: (id = TERMINAL) => [...ledger.invoicesOf(id)].map(({ number }) => number),
    setServerState: (state) => ledger.save({ ...ledger.terminal("id", TERMINAL), state }),
    /** Gives the list of the commits from now on. */
    watchCommits() {
      const commits = [];
      simulation.board.observers.add({ committed: (changes) => commits.push(changes) });
      return commits;
    },
  });
}
