import { FixedBuffer } from "../../firmware/buffers.ts";
import { decodeUtf8 } from "../../firmware/codec/text.ts";
import type { Storage } from "../../firmware/storage.ts";
import { Base64Decoder, NOT_BASE64, NOTHING_YET } from "./base64.ts";
import { type BankedFile, FIRMWARE, NFT } from "./memory.ts";

const PAGE_BYTES = 4096;
const MAX_NAME_BYTES = 1024;
const MEBIBYTE = 1 << 20;

/** Where the characters of one kind of transfer go. */
export interface Content {
  readonly label: string;
  /** The largest SIZE, and how many characters each unit of it takes. */
  readonly maxSize: number;
  readonly charactersPerUnit: number;
  /** Completes "is not ...". */
  readonly expects: string;
  begin(): void;
  /** Says false if the character cannot come here. */
  take(character: number): boolean;
  /** Says false, and keeps nothing, if the content cannot end here. */
  finish(): boolean;
  abandon(): void;
}

/** Writes a file's spare bank a page at a time, so that RAM does not grow with the file. */
class PageWriter {
  private readonly page = new FixedBuffer(PAGE_BYTES);

  constructor(private readonly storage: Storage, private readonly file: BankedFile) {}

  erase(): void {
    this.page.clear();
    this.file.eraseSpare(this.storage);
  }

  push(byte: number): void {
    if (this.page.room === 0) this.flush();
    this.page.push(byte);
  }

  install(name?: string): void {
    this.flush();
    this.file.switchBanks(this.storage, name);
  }

  private flush(): void {
    this.file.appendToSpare(this.storage, this.page.toBytes());
    this.page.clear();
  }
}

/** It stays in RAM until its image is whole, so that the two are replaced together. */
export class NftName implements Content {
  readonly label = "NFT name";
  readonly maxSize = MAX_NAME_BYTES;
  readonly charactersPerUnit = 1;
  readonly expects = "text";
  text: string | undefined;
  private readonly bytes = new FixedBuffer(MAX_NAME_BYTES);

  begin(): void {
    this.abandon();
  }

  take(character: number): boolean {
    this.bytes.push(character);
    return true;
  }

  finish(): boolean {
    this.text = decodeUtf8(this.bytes.toBytes());
    return true;
  }

  abandon(): void {
    this.bytes.clear();
    this.text = undefined;
  }
}

export class NftImage implements Content {
  readonly label = "NFT image";
  readonly maxSize = 2 * MEBIBYTE;
  readonly charactersPerUnit = 1;
  readonly expects = "base64";
  private readonly decoder = new Base64Decoder();
  private readonly writer: PageWriter;

  constructor(storage: Storage, private readonly name: NftName) {
    this.writer = new PageWriter(storage, NFT);
  }

  begin(): void {
    this.decoder.reset();
    this.writer.erase();
  }

  take(character: number): boolean {
    const byte = this.decoder.take(character);
    if (byte !== NOT_BASE64 && byte !== NOTHING_YET) this.writer.push(byte);
    return byte !== NOT_BASE64;
  }

  finish(): boolean {
    if (this.decoder.cutShort) return false;
    this.writer.install(this.name.text);
    this.name.abandon();
    return true;
  }

  abandon(): void {
    this.writer.erase();
  }
}

export class FirmwareUpdate implements Content {
  readonly label = "firmware update";
  readonly maxSize = 16 * MEBIBYTE;
  readonly charactersPerUnit = 2;
  readonly expects = "hex";
  /** The first digit of a byte, or -1 between bytes. */
  private high = -1;
  private readonly writer: PageWriter;

  constructor(storage: Storage) {
    this.writer = new PageWriter(storage, FIRMWARE);
  }

  begin(): void {
    this.high = -1;
    this.writer.erase();
  }

  take(character: number): boolean {
    const digit = hexValue(character);
    if (digit < 0) return false;
    if (this.high >= 0) this.writer.push(this.high << 4 | digit);
    this.high = this.high >= 0 ? -1 : digit;
    return true;
  }

  finish(): boolean {
    this.writer.install();
    return true;
  }

  abandon(): void {
    this.writer.erase();
  }
}

/** Gives -1 for what is no hex digit. */
export function hexValue(character: number): number {
  if (character >= 0x30 && character <= 0x39) return character - 0x30;
  const letter = character | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x61 + 10 : -1;
}
