/** A module's memory, for people and scripts. */

import type { Facts } from "../../bus/device.ts";
import { privateKeyPem, publicKeyPem } from "../../firmware/crypto/pem.ts";
import { readSettings, storedTexts } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { countUnsent, exportRecords } from "./buffer.ts";
import { COUNTERS } from "./counters.ts";
import { assess } from "./health.ts";
import { IDENTITY } from "./identity.ts";
import { SETTINGS } from "./settings.ts";

export function info(storage: StorageReader): Facts {
  const { fdmId, key } = IDENTITY.require(storage);
  return { fdmId, publicKey: publicKeyPem(key) };
}

export function inspect(storage: StorageReader, { secrets }: { secrets: boolean }): Facts {
  // The time bears only on the warnings, which are not shown.
  const { state, parameters, bufferCapacityUsed } = assess(
    storage,
    readSettings(SETTINGS, storage),
    0,
  );
  const settings = storedTexts(storage);
  const { "shared-secret": _, ...publicSettings } = settings;
  return {
    ...info(storage),
    ...secrets ? { privateKey: privateKeyPem(IDENTITY.require(storage).key) } : {},
    state,
    settings: secrets ? settings : publicSettings,
    parameters,
    counters: COUNTERS.require(storage),
    buffer: { unsent: countUnsent(storage), capacityUsed: bufferCapacityUsed },
    events: { [Symbol.iterator]: () => exportRecords(storage) },
  };
}
