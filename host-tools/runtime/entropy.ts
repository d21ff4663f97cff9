import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { Random } from "../../firmware/random.ts";

const ENTROPY_BYTES = 32;

/**
 * A generator fed by the operating system, or by the user's seed. Each purpose gets its own
 * stream, so that a device's nonces are never the bytes its keys were made of.
 */
export function createRandom(
  purpose: "factory" | "run" | "faults",
  seed: string | undefined,
): Random {
  return seed === undefined ? systemRandom() : new Random(encodeUtf8(`${purpose} ${seed}`));
}

export function systemRandom(): Random {
  return new Random(crypto.getRandomValues(new Uint8Array(ENTROPY_BYTES)));
}
