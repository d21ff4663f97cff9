import type { Device, Facts } from "../../bus/device.ts";
import { hidConnector, type HidProfile } from "../../bus/usb/hid/connector.ts";
import { HID_TRANSPORT_CHART } from "../../bus/usb/hid/transport.ts";
import { formatHex, hex } from "../../firmware/codec/hex.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { COMMAND_CHART, Quantum } from "./firmware.ts";
import { BOOT_MODE, readUsers, readVault, SEEDED, SERIAL, type User, USERS } from "./memory.ts";
import { decodeMessage } from "./message.ts";
import { answerPrompt } from "./person.ts";
import { SESSION_CHART } from "./session.ts";
import { SETTINGS } from "./settings.ts";

const SERIAL_BYTES = 12;
const VENDOR_ID = 0x1a92;
const PRODUCT_IDS = { pc: 0x2013, boot: 0x2023 };

const PROFILE: HidProfile = {
  reportDescriptor: hex(`06 00FF 09 01 A1 01
    09 20 15 00 26 FF00 75 08 95 40 81 02
    09 21 15 00 26 FF00 75 08 95 40 91 02 C0`),
  intervalMilliseconds: 2,
  identify: (storage) => ({
    vendorId: VENDOR_ID,
    productId: PRODUCT_IDS[modeOf(storage)],
    release: 0x0200,
    manufacturer: "SecurityArts",
    product: "Quantum",
    serial: SERIAL.require(storage),
  }),
};

export const device: Device<typeof SETTINGS> = {
  name: "quantum",
  summary: "the Security Arts QUANTUM, a USB wallet for coins, passwords and one-time codes",
  connectors: [hidConnector(PROFILE, decodeMessage)],
  settings: SETTINGS,
  charts: [HID_TRANSPORT_CHART, COMMAND_CHART, SESSION_CHART],
  buttons: { ok: "approves what the screen asks", cancel: "denies it" },
  signals: { pin: "types the PIN, or the backup's key, that the screen asks for" },
  answerPrompt,
  manufacture({ serial, empty, user, pin }, { storage, random }) {
    SERIAL.write(storage, serial?.toUpperCase() ?? formatHex(random.bytes(SERIAL_BYTES)));
    if (empty) return;
    USERS.write(storage, [{ name: user, administrator: true, pin }]);
    SEEDED.write(storage, true);
  },
  boot: (hardware) => new Quantum(hardware),
  info: (storage) => ({ serial: SERIAL.require(storage) }),
  inspect: (storage, { secrets }) => ({
    serial: SERIAL.require(storage),
    mode: modeOf(storage),
    seeded: SEEDED.read(storage) ?? false,
    users: readUsers(storage).map((user) => inspectUser(storage, user, secrets)),
  }),
};

function modeOf(storage: StorageReader): keyof typeof PRODUCT_IDS {
  return BOOT_MODE.read(storage) ? "boot" : "pc";
}

function inspectUser(storage: StorageReader, { pin, ...user }: User, secrets: boolean): Facts {
  const { wallets, passwords, preferences } = readVault(storage, user.name);
  return {
    ...user,
    ...secrets && { pin },
    preferences,
    wallets: wallets.map(({ secret, ...wallet }) => ({ ...wallet, ...secrets && { secret } })),
    passwords: passwords.map(({ name, text, factor }) => ({
      name,
      ...factor && { secondFactor: factor.type, counter: factor.counter },
      ...secrets && { password: text, ...factor && { key: factor.key } },
    })),
  };
}
