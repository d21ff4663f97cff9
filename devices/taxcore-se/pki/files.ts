/** The data objects by which Windows and OpenSC find the key and its certificate. */

import { zlibSync } from "fflate";
import * as packed from "micro-packed";
import { concatenate } from "../../../firmware/codec/bytes.ts";
import { encodeLatin1 } from "../../../firmware/codec/text.ts";
import { encodeTlv } from "../../../firmware/codec/tlv.ts";
import type { StorageReader } from "../../../firmware/storage.ts";
import { AUTHENTICATION, PKI_PIN, TAXPAYER } from "../memory.ts";
import { KEY_BYTES } from "../protocol.ts";
import { APPLET_FILE, CERTIFICATE_PLACE, type Place, Tag } from "./protocol.ts";

interface DataObject extends Place {
  read(storage: StorageReader): Uint8Array;
}

const MASTER_FILE_VERSION = 1;
const CARD_ID_BYTES = 16;
const CACHE_FILE_BYTES = 6;
const CONTAINER_NAME_CHARACTERS = 40;
const VALID_AND_DEFAULT = 0x03;
const ZLIB = 1;

/** A name has nine bytes, and the numbers after two of them are aligned to four. */
const DIRECTORY_ENTRY = packed.struct({
  folder: packed.padRight(9, packed.cstring, undefined),
  name: packed.padRight(11, packed.cstring, undefined),
  tag: packed.U32LE,
  file: packed.U32LE,
});

const CONTAINER = packed.struct({
  name: packed.array(CONTAINER_NAME_CHARACTERS, packed.U16LE),
  flags: packed.U16LE,
  signatureKeyBits: packed.U16LE,
  exchangeKeyBits: packed.U16LE,
});

export const COMPRESSED = packed.struct({
  method: packed.U16LE,
  length: packed.U16LE,
  data: packed.bytes(null),
});

const NAMED_FILES = [
  { folder: "", name: "cardid", file: 0xa012, tag: 0xdf20, read: cardId },
  { folder: "", name: "cardcf", file: 0xa010, tag: 0xdf22, read: cacheFile },
  { folder: "mscp", name: "cmapfile", file: 0xa010, tag: 0xdf23, read: containerMap },
  { folder: "mscp", name: "ksc00", ...CERTIFICATE_PLACE, read: certificate },
];

const OBJECTS: readonly DataObject[] = [
  ...NAMED_FILES,
  { file: 0xa000, tag: 0xdf1f, read: masterFile },
  { file: APPLET_FILE, tag: Tag.pinStatus, read: pinStatus },
];

/** The object with this tag, or without one all of the file's, as TLV. */
export function readObjects(storage: StorageReader, file: number, tag?: number): Uint8Array {
  const found = OBJECTS.filter((each) => each.file === file && each.tag === (tag ?? each.tag));
  return concatenate(found.map((object) => encodeTlv(object.tag, object.read(storage))));
}

function masterFile(): Uint8Array {
  const entries = NAMED_FILES.map((entry) => DIRECTORY_ENTRY.encode(entry));
  return concatenate([Uint8Array.of(MASTER_FILE_VERSION), ...entries]);
}

function cardId(storage: StorageReader): Uint8Array {
  return encodeLatin1(TAXPAYER.require(storage).uid.padEnd(CARD_ID_BYTES, "\0"));
}

/** It counts changes, and there never are any. */
function cacheFile(): Uint8Array {
  return new Uint8Array(CACHE_FILE_BYTES);
}

function containerMap(storage: StorageReader): Uint8Array {
  return CONTAINER.encode({
    name: [...encodeLatin1(TAXPAYER.require(storage).uid.padEnd(CONTAINER_NAME_CHARACTERS, "\0"))],
    flags: VALID_AND_DEFAULT,
    signatureKeyBits: 8 * KEY_BYTES,
    exchangeKeyBits: 0,
  });
}

function certificate(storage: StorageReader): Uint8Array {
  const der = Uint8Array.fromBase64(AUTHENTICATION.require(storage).certificate);
  return COMPRESSED.encode({ method: ZLIB, length: der.length, data: zlibSync(der) });
}

function pinStatus(storage: StorageReader): Uint8Array {
  return concatenate([
    encodeTlv(Tag.triesLeft, Uint8Array.of(PKI_PIN.triesLeft(storage))),
    encodeTlv(Tag.tryLimit, Uint8Array.of(PKI_PIN.limit(storage))),
  ]);
}
