import { Cell } from "./cell.ts";
import { StorageError, UsageError } from "./errors.ts";
import {
  type Field,
  parseField,
  parseFields,
  type Texts,
  type ValuesOf,
  withDeclaredNames,
} from "./fields.ts";
import type { Storage, StorageReader } from "./storage.ts";

/**
 * Something the user can `--set`. A `factory` setting is used once, to manufacture the device. Any
 * other is kept in storage as typed, and can be changed on an existing image.
 */
export interface Setting<Value = unknown> extends Field<Value> {
  readonly factory?: true;
  /** It tells devices apart, so in a fleet its last digits count up. */
  readonly identifying?: true;
}

export type Settings = Readonly<Record<string, Setting>>;

/** The settings that outlive the factory. */
export type StoredValuesOf<Declared extends Settings> = ValuesOf<
  {
    [Name in keyof Declared as Declared[Name] extends { factory: true } ? never : Name]:
      Declared[Name];
  }
>;

const STORED = new Cell<Texts>("settings");

export function readSettings<Declared extends Settings>(
  settings: Declared,
  storage: StorageReader,
): StoredValuesOf<Declared> {
  const lasting = Object.entries(settings).filter(([, setting]) => !setting.factory);
  try {
    const values = parseFields("setting", Object.fromEntries(lasting), storedTexts(storage));
    return values as StoredValuesOf<Declared>;
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new StorageError("damaged", `stored settings cannot be used: ${error.message}`);
  }
}

/** The settings that were given, as they were typed. */
export function storedTexts(storage: StorageReader): Texts {
  return STORED.read(storage) ?? {};
}

/** Checks and stores new values for a device that already exists. */
export function changeSettings(settings: Settings, storage: Storage, given: Texts): void {
  const texts = withDeclaredNames("setting", settings, given);
  for (const [name, text] of Object.entries(texts)) {
    if (settings[name].factory) {
      throw new UsageError(`setting ${name} is fixed at the factory; create a new image with it`);
    }
    parseField(`setting ${name}`, settings[name], text);
  }
  if (Object.keys(texts).length > 0) STORED.write(storage, { ...storedTexts(storage), ...texts });
}
