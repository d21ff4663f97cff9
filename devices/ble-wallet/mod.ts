import { bleConnector } from "../../bus/ble/connector.ts";
import { createAddress, PERIPHERAL_CHARTS } from "../../bus/ble/peripheral.ts";
import type { Decoded, Device, Facts } from "../../bus/device.ts";
import type { Direction } from "../../bus/wire.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { readSettings } from "../../firmware/settings.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { DIALOGUE_CHART } from "./dialogue.ts";
import { Wallet } from "./firmware.ts";
import { createKeys, describeKeys } from "./keys.ts";
import { LOCK_CHART } from "./lock.ts";
import { FIRMWARE, IDENTITY, LAST_BROADCAST, NFT, PAIRED } from "./memory.ts";
import { PAIRING_CHART } from "./pairing.ts";
import { READER_CHART } from "./reader.ts";
import { SETTINGS } from "./settings.ts";
import { TRANSFER_CHART } from "./transfer.ts";

const ACCOUNT_ID_BYTES = 4;

export const device: Device<typeof SETTINGS> = {
  name: "ble-wallet",
  summary: "the LIKKIM (LUKKEY) cold wallet, which signs for 30 chains over Bluetooth LE",
  connectors: [bleConnector(decodeValue)],
  settings: SETTINGS,
  charts: [
    ...PERIPHERAL_CHARTS,
    READER_CHART,
    LOCK_CHART,
    PAIRING_CHART,
    DIALOGUE_CHART,
    TRANSFER_CHART,
  ],
  buttons: { ok: "approves what the screen asks", cancel: "denies it", lock: "locks the screen" },
  signals: { pin: "types the PIN" },
  answerPrompt(prompt, approving, storage) {
    if (prompt === "pin") return [{ signal: "pin", text: readSettings(SETTINGS, storage).pin }];
    return [{ button: approving ? "ok" : "cancel" }];
  },
  manufacture(settings, factory) {
    const { storage, random } = factory;
    if (!settings.empty) createKeys(settings, factory);
    else if (settings.mnemonic !== undefined || settings["numeric-backup"] !== undefined) {
      throw new UsageError("an empty device cannot be restored from a mnemonic or numeric-backup");
    }
    IDENTITY.write(storage, {
      address: createAddress(random),
      accountId: settings["account-id"]?.toUpperCase() ?? formatHex(random.bytes(ACCOUNT_ID_BYTES)),
      hasWallet: !settings.empty,
    });
  },
  boot: (hardware) => new Wallet(hardware),
  info,
  inspect(storage, { secrets }) {
    const { accountId, hasWallet } = IDENTITY.require(storage);
    return {
      ...info(storage),
      accountId,
      paired: PAIRED.read(storage) ?? false,
      ...secrets && { pin: readSettings(SETTINGS, storage).pin },
      wallet: hasWallet ? describeKeys(storage, secrets) : null,
      nft: NFT.describe(storage),
      firmware: FIRMWARE.describe(storage),
      lastBroadcast: LAST_BROADCAST.read(storage) ?? null,
    };
  },
};

function info(storage: StorageReader): Facts {
  return { name: readSettings(SETTINGS, storage).name, address: IDENTITY.require(storage).address };
}

function decodeValue(_direction: Direction, value: Uint8Array): Decoded[] {
  return [{ layer: "wallet", text: JSON.stringify(decodeUtf8(value)) }];
}
