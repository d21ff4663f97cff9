/** Whose keys the Authority has. */

import type { Keys } from "../../../devices/sdc/signature.ts";
import { equalBytes } from "../../../firmware/codec/bytes.ts";
import { Failure } from "../../../firmware/errors.ts";
import { parseAs } from "../../../firmware/fields.ts";
import { SETTINGS } from "../../../devices/sdc/settings.ts";
import type { BackendEvent } from "../backend.ts";
import { Auditor } from "./auditor.ts";
import { ALL_KEYS } from "./keys.ts";

const MAX_DEVICES = 100_000;

/** A device's keys, and the judge of what it sends. */
export interface Account {
  readonly keys: Keys;
  readonly auditor: Auditor;
}

export class Keyring {
  private readonly accounts = new Map<string, Account>();
  private readonly common: Account | undefined;

  /** `commonKeys` are taken to be those of any device that has not been enrolled. */
  constructor(
    commonKeys: Keys | undefined,
    private readonly report: (event: BackendEvent) => void,
  ) {
    this.common = commonKeys && openAccount(commonKeys);
  }

  find(serial: string): Account | undefined {
    return this.accounts.get(serial) ?? this.common;
  }

  /** The first keys stay, or anybody could take a device's place. */
  enrol(serial: string, keys: Keys): void {
    parseAs("the serial", SETTINGS.ssn.format, serial);
    const known = this.accounts.get(serial)?.keys;
    if (known && ALL_KEYS.every((name) => equalBytes(known[name], keys[name]))) return;
    if (known) throw new Failure(`${serial} is enrolled already, with other keys`);
    if (this.accounts.size >= MAX_DEVICES) {
      throw new Failure(`${MAX_DEVICES} devices are enrolled already`);
    }
    this.accounts.set(serial, openAccount(keys));
    this.report({ event: "enrolled", serial, text: `${serial} is enrolled` });
  }
}

/** From their hex. */
export function readKeys(given: Readonly<Record<string, unknown>>): Keys {
  const read = (name: keyof Keys): Uint8Array =>
    parseAs(name, SETTINGS[name].format, String(given[name]), true);
  return { key: read("key"), intkey: read("intkey"), shakey: read("shakey") };
}

function openAccount(keys: Keys): Account {
  return { keys, auditor: new Auditor(keys) };
}
