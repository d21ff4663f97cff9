/** An E-SDC and the real back end in one process, with a line between them that a test can spoil. */

import { X509Certificate } from "node:crypto";
import { decodeMessage } from "../../../../bus/message.ts";
import { UNREACHABLE } from "../../../../bus/net/http.ts";
import { heldPackages } from "../../../../devices/esdc/authority/mod.ts";
import { UPLINK } from "../../../../devices/esdc/authority/uplink.ts";
import { device } from "../../../../devices/esdc/mod.ts";
import { testTaxCoreKey } from "../../../../devices/taxcore-se/test-authority.ts";
import { parseFields } from "../../../../firmware/fields.ts";
import { backend } from "../../../../host-tools/backends/taxcore/mod.ts";
import { Registry } from "../../../../host-tools/backends/taxcore/registry.ts";
import { TaxCoreServer } from "../../../../host-tools/backends/taxcore/server.ts";
import { attach } from "../../../../host-tools/gadgets/sd.ts";
import { scratch } from "../../../support/cli.ts";
import { openLocked } from "../till.ts";

export const UID = "TEST0001";
export const ONLINE = { "taxcore-url": "https://taxcore.invalid" };

export async function openRig(settings = {}) {
  const folder = scratch();
  const state = folder.file("state");
  const options = { key: testTaxCoreKey(), identity: {} };
  const events = [];
  const server = new TaxCoreServer(Registry.create(state), options, (event) => events.push(event));
  const till = await openLocked({ uid: UID, ...settings });
  const { board, station } = till;
  const close = till[Symbol.asyncDispose];

  async function relay({ id, method, url, headers, tls, body }) {
    const path = url.split("/sdc/")[1];
    rig.calls.push(`${method} ${path}`);
    const client = tls.certificate && new Uint8Array(new X509Certificate(tls.certificate).raw);
    const serve = () => server.handle(new Request(url, { method, headers }), body, client);
    const response = rig.line(path, serve);
    const bytes = await response?.bytes();
    const head = { id, status: response?.status ?? UNREACHABLE, headers: {}, reason: "down" };
    if (board.powered) station.sendMessage(UPLINK, head, bytes);
  }
  board.wire.connect(UPLINK, {
    receive: (_connector, ...frame) => station.track(relay(decodeMessage(...frame))),
  });

  const rig = Object.assign(till, {
    server,
    options,
    events,
    calls: [],
    sd: folder.file("sd"),
    /** Gives the response, or nothing for none. */
    line: (_path, serve) => serve(),
    count: (call) => rig.calls.filter((other) => other === call).length,
    facts: () => device.inspect(board.storage, { secrets: false }),
    held: () => [...heldPackages(board.storage)],
    async operate(name, given = {}) {
      const operation = backend.operations[name];
      const values = parseFields("argument", operation.parameters, given);
      const result = await operation.run({ state, key: options.key }, values);
      return result[name]?.[Symbol.iterator] ? [...result[name]] : result;
    },
    enrol: () => rig.operate("enrol", { certificate: rig.facts().card.certificate }),
    /** Puts the SD card in, and takes it out when the E-SDC has done with it. */
    async visit() {
      const attachment = attach(station, rig.sd);
      await till.advance(1000);
      await attachment.close();
      await till.advance(0);
    },
    async [Symbol.asyncDispose]() {
      await close();
      server.close();
      folder[Symbol.dispose]();
    },
  });
  return rig;
}
