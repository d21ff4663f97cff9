/** The Authority's copy of one SDC's keys: typed in, or read from the device's image. */

import { UsageError } from "../../../firmware/errors.ts";
import { type Fields, hexBytes, TEXT, type ValuesOf } from "../../../firmware/fields.ts";
import { KEY_BYTES, type Keys } from "../../../devices/sdc/signature.ts";
import { openImage } from "../../runtime/target.ts";

const KEY = { format: hexBytes(KEY_BYTES), optional: true, secret: true } as const;

export const KEY_SETTINGS = {
  image: { summary: "a device's image to take the keys from", format: TEXT, optional: true },
  key: { ...KEY, summary: "the key for audit files" },
  intkey: { ...KEY, summary: "the key for internal data" },
  shakey: { ...KEY, summary: "the key for receipt signatures" },
} as const satisfies Fields;

export type KeySettings = ValuesOf<typeof KEY_SETTINGS>;
export const ALL_KEYS = ["key", "intkey", "shakey"] as const;

/** A key that was typed in wins over the image's. */
export async function loadKeys<Name extends keyof Keys>(
  settings: KeySettings,
  names: readonly Name[],
): Promise<Pick<Keys, Name>> {
  const stored = settings.image === undefined ? {} : (await readImage(settings.image)).keys;
  const keys = names.map((name) => {
    const key = settings[name] ?? stored[name];
    if (key !== undefined) return [name, key];
    throw new UsageError(`${name} is missing: give --set image=FILE or --set ${name}=HEX`);
  });
  return Object.fromEntries(keys);
}

/** Lets go of the image at once, so that the device can then run. */
export async function readImage(path: string): Promise<{ serial: string; keys: Partial<Keys> }> {
  using target = await openImage(path);
  const { device, medium } = target;
  const held = device.inspect(medium, { secrets: true }).keys as
    | Record<string, unknown>
    | undefined;
  const keys = ALL_KEYS.map((name) => [name, toKey(held?.[name])]).filter(([, key]) => key);
  if (keys.length === 0) throw new UsageError(`image ${path} holds no keys of an SDC`);
  return { serial: String(device.info(medium).serial), keys: Object.fromEntries(keys) };
}

function toKey(value: unknown): Uint8Array | undefined {
  return value instanceof Uint8Array ? value : KEY.format.parse(String(value));
}
