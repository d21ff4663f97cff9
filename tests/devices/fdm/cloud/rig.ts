/** A module with no till's side: just the buffer and the uplink, and a way to store events. */

import { p256 } from "@noble/curves/nist.js";
import { decodeMessage } from "../../../../bus/message.ts";
import { httpConnector } from "../../../../bus/net/http.ts";
import { appendEvent, countUnsent } from "../../../../devices/fdm/buffer.ts";
import { canonicalJson } from "../../../../devices/fdm/canonical-json.ts";
import { CLOUD_CONNECTOR, CLOUD_SETTINGS, Uplink } from "../../../../devices/fdm/cloud/mod.ts";
import { IDENTITY } from "../../../../devices/fdm/identity.ts";
import { activeWarnings, readParameters } from "../../../../devices/fdm/parameters.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { generateEcKey, secretOf } from "../../../../firmware/crypto/elliptic.ts";
import { readSettings } from "../../../../firmware/settings.ts";
import { simulate } from "../../../support/simulation.ts";

export const FDM_ID = "FDM01000001";

const device = {
  name: "uplink rig",
  connectors: [httpConnector(0), CLOUD_CONNECTOR],
  settings: CLOUD_SETTINGS,
  signals: { event: "an enriched event to sign and store" },
  manufacture(_settings, { storage, random }) {
    IDENTITY.write(storage, { fdmId: FDM_ID, key: generateEcKey(random, "P-256") });
  },
  boot(hardware) {
    const { storage } = hardware;
    const settings = readSettings(CLOUD_SETTINGS, storage);
    const uplink = new Uplink(hardware, settings, {
      cloudChanged() {},
      timerExpired: () => uplink.timerExpired(),
    });
    return {
      receive: (_connector, ...frame) => uplink.responseArrived(decodeMessage(...frame)),
      signal(_name, canonical) {
        const signature = p256.sign(encodeUtf8(canonical), secretOf(IDENTITY.require(storage).key));
        appendEvent(storage, { canonical, digitalSignature: signature.toBase64() });
        uplink.eventStored();
      },
      storageFailed: (error) => uplink.storageFailed(error),
    };
  },
};

export async function startRig(settings = {}, options = {}) {
  const simulation = await simulate(device, settings, options);
  const { board } = simulation;
  return Object.assign(simulation, {
    store(totalCounter, fields = {}) {
      const event = { fdmId: FDM_ID, eventLabel: "N", eventCounter: totalCounter, totalCounter };
      board.signal("event", canonicalJson({ ...event, ...fields }));
    },
    unsent: () => countUnsent(board.storage),
    parameters: () => readParameters(board.storage),
    warnings: () => activeWarnings(readParameters(board.storage), board.clock.now),
  });
}
