import type { FixedBuffer } from "../../firmware/buffers.ts";

/** What `Base64Decoder.take` gives instead of a byte. */
export const NOTHING_YET = -1;
export const NOT_BASE64 = -2;

export const PADDING = 0x3d;
export const GROUP_CHARACTERS = 4;

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const VALUES = Int8Array.from(
  { length: 256 },
  (_, code) => ALPHABET.indexOf(String.fromCharCode(code)),
);

export function isBase64(character: number): boolean {
  return VALUES[character] >= 0 || character === PADDING;
}

/**
 * Decodes one character at a time. Padding may end any group, so it reads both a text that was
 * encoded and then cut, and pieces that were encoded one by one.
 */
export class Base64Decoder {
  private bits = 0;
  /** How many characters of the current group have come. */
  private position = 0;
  private padded = false;

  get betweenGroups(): boolean {
    return this.position === 0;
  }

  /** Whether the text cannot end here: a lone character holds no byte. */
  get cutShort(): boolean {
    return this.position === 1;
  }

  reset(): void {
    this.position = 0;
    this.padded = false;
  }

  take(character: number): number {
    const { position } = this;
    const padding = character === PADDING;
    if (padding ? position < 2 : this.padded || VALUES[character] < 0) return NOT_BASE64;
    this.position = (position + 1) % GROUP_CHARACTERS;
    this.padded = padding && this.position !== 0;
    if (padding) return NOTHING_YET;
    this.bits = (this.bits << 6 | VALUES[character]) & 0xfff;
    return position === 0 ? NOTHING_YET : this.bits >> (6 - 2 * position) & 0xff;
  }

  /** Fills `target` with what the start of a text decodes to, as far as it is base64. */
  preview(bytes: Uint8Array, offset: number, end: number, target: FixedBuffer): void {
    this.reset();
    target.clear();
    for (let index = offset; index < end && target.room > 0; index++) {
      const byte = this.take(bytes[index]);
      if (byte === NOT_BASE64) break;
      if (byte !== NOTHING_YET) target.push(byte);
    }
    this.reset();
  }
}
