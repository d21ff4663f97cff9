import { XMLParser } from "fast-xml-parser";
import { decodeMessage, encodeMessage } from "../../../bus/message.ts";
import { device } from "../../../devices/vsdc/mod.ts";
import { AUTHORITY } from "../../../devices/vsdc/uplink.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { parseFields } from "../../../firmware/fields.ts";
import { contentsOf } from "../../../firmware/storage.ts";
import { backend } from "../../../host-tools/backends/rwanda/mod.ts";
import { HttpClient } from "../../../host-tools/drivers/http.ts";
import { simulate } from "../../support/simulation.ts";

export const TIN = "123456789";
const parser = new XMLParser({
  parseTagValue: false,
  htmlEntities: true,
  isArray: (name) => name === "ROW",
});

export const message = (command, data = "", tin = TIN) =>
  `<TIN>${tin}</TIN><CMD>${command}</CMD><DATA>${data}</DATA>`;

export const sale = (number, label = "NS", till = "AAA01000001") =>
  `${label}${till},${TIN},02/03/2026 10:00:00,${number},` +
  "0.00,18.00,0.00,0.00,0.00,295000.00,0.00,0.00,0.00,45000.00,0.00,0.00";

export const row = (tags) =>
  `<ROW>${Object.entries(tags).map(([tag, text]) => `<${tag}>${text}</${tag}>`).join("")}</ROW>`;

/** A VSDC whose uplink is in the test's hands. */
export async function vsdc(settings = {}) {
  const simulation = await simulate(device, settings);
  const { board } = simulation;
  const client = new HttpClient(simulation.port);
  const outgoing = [];
  board.wire.connect(AUTHORITY, {
    receive: (_, ...frame) => outgoing.push(decodeMessage(...frame)),
  });
  board.observers.add({ power: () => void outgoing.splice(0) });
  // Its first request met the cut uplink.
  simulation.powerCycle();
  simulation.notes.length = 0;
  async function post(body, method = "POST") {
    const answer = parser.parse(decodeUtf8((await client.request(method, "/", { body })).body));
    return answer.RESPONSE ?? answer;
  }
  return Object.assign(simulation, {
    post,
    ask: async (...parts) => (await post(message(...parts))).DATA,
    contents: () => contentsOf(board.medium),
    facts: () => device.inspect(board.medium, { secrets: true }),
    /** Carries requests to `answer` until the device has no more. It gives a body, or none. */
    async relay(answer, patience = 600) {
      while (await simulation.advance(patience), outgoing.length > 0) {
        const request = outgoing.shift();
        const body = await answer(request);
        const head = { id: request.id, status: body === undefined ? 0 : 200, reason: "no route" };
        board.wire.send(AUTHORITY, encodeMessage(head, encodeUtf8(body ?? "")));
        if (body === undefined) return;
      }
    },
  });
}

/** The back end without its socket. */
export async function authority(settings = {}) {
  const events = [];
  const values = parseFields("setting", backend.settings, settings);
  const service = await backend.open(values, (event) => events.push(event));
  const request = (method, path, body, headers) =>
    service.handle(new Request(`http://127.0.0.1${path}`, { method, headers }), body);
  return {
    named: (name) => events.filter(({ event }) => event === name),
    answer: ({ body, headers }) => request("POST", "/", body, headers).text(),
    get: (path) => request("GET", path, new Uint8Array()).json(),
    post: (path, value) => request("POST", path, encodeUtf8(JSON.stringify(value))).json(),
  };
}
