/** The files of ISO/IEC 7816-15 that tell a host what is on the card. */

import { concatenate, fromBigInt } from "../../firmware/codec/bytes.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { encodeTlv } from "../../firmware/codec/tlv.ts";
import {
  AID,
  Algorithm,
  KEY_BITS,
  MAX_PIN_DIGITS,
  MIN_PIN_DIGITS,
  type Role,
  ROLES,
} from "./protocol.ts";
import { type FileNode, MASTER_FILE } from "./structure.ts";

export const FileId = {
  applications: 0x2f00,
  application: 0x5015,
  information: 0x5032,
  objects: 0x5031,
  passwords: 0x4200,
  privateKeys: 0x4000,
  certificates: 0x4100,
} as const;

export const CERTIFICATE_FILES = {
  ca: 0x4101,
  authentication: 0x4102,
  signing: 0x4103,
  decryption: 0x4104,
} as const;
export type Owner = keyof typeof CERTIFICATE_FILES;

/** The specification's own example. */
export const LAYOUT: readonly FileNode[] = [
  { id: MASTER_FILE, directory: true },
  { id: FileId.applications, parent: MASTER_FILE, shortId: 0x1e },
  { id: FileId.application, parent: MASTER_FILE, directory: true },
  { id: FileId.information, parent: FileId.application, shortId: 0x12 },
  { id: FileId.objects, parent: FileId.application, shortId: 0x11 },
  ...[
    FileId.passwords,
    FileId.privateKeys,
    FileId.certificates,
    ...Object.values(CERTIFICATE_FILES),
  ]
    .map((id) => ({ id, parent: FileId.application })),
];

export const Der = {
  boolean: 0x01,
  integer: 0x02,
  bits: 0x03,
  octets: 0x04,
  null: 0x05,
  objectId: 0x06,
  enumerated: 0x0a,
  text: 0x0c,
  sequence: 0x30,
} as const;

/** Bit numbers, here and below. */
export const Usage = { decrypt: 1, sign: 2, nonRepudiation: 9 } as const;
const Operation = { sign: 1, decipher: 5 } as const;
const CardFlag = { readOnly: 0, authenticationRequired: 1, randomNumbers: 2 } as const;
const PRIVATE_OBJECT = 0;
const PASSWORD_INITIALISED = 4;

const Dir = { template: 0x61, aid: 0x4f, label: 0x50, path: 0x51 } as const;
const Directory = { privateKeys: 0xa0, certificates: 0xa4, passwords: 0xa8 } as const;
const Information = { label: 0x80, algorithms: 0xa2 } as const;
const TYPE_ATTRIBUTES = 0xa1;
const VERSION_2 = 1;
const ASCII_NUMERIC = 1;
const PIN_ID = Uint8Array.of(1);
const LABEL = "PKI card";

const USAGES: Readonly<Record<Role, readonly number[]>> = {
  authentication: [Usage.sign],
  signing: [Usage.sign, Usage.nonRepudiation],
  decryption: [Usage.decrypt],
};

/** Each with its PKCS #11 mechanism, and its last arc under PKCS #1's object identifier. */
const ALGORITHMS = [
  { code: Algorithm.rsa, mechanism: 0x01, arc: 1, uses: [Operation.sign, Operation.decipher] },
  { code: Algorithm.sha1, mechanism: 0x06, arc: 5, uses: [Operation.sign] },
  { code: Algorithm.sha256, mechanism: 0x40, arc: 11, uses: [Operation.sign] },
  { code: Algorithm.pss, mechanism: 0x0e, arc: 10, uses: [Operation.sign] },
] as const;
const PKCS1 = hex("2A 86 48 86 F7 0D 01 01");

/** The contents of each file but the certificates, by FID. */
export function encodeDirectories(
  serial: Uint8Array,
  ids: Readonly<Record<Owner, Uint8Array>>,
): [number, Uint8Array][] {
  const owners = Object.keys(CERTIFICATE_FILES) as Owner[];
  return [
    [FileId.privateKeys, concatenate(ROLES.map((role) => privateKey(role, ids[role])))],
    [FileId.certificates, concatenate(owners.map((owner) => certificate(owner, ids[owner])))],
    [FileId.passwords, password()],
    [FileId.objects, objects()],
    [FileId.applications, application()],
    [FileId.information, information(serial)],
  ];
}

function application(): Uint8Array {
  return encodeTlv(
    Dir.template,
    encodeTlv(Dir.aid, AID),
    encodeTlv(Dir.label, encodeUtf8(LABEL)),
    encodeTlv(Dir.path, fromBigInt(MASTER_FILE), fromBigInt(FileId.application)),
  );
}

function objects(): Uint8Array {
  const kinds = ["passwords", "privateKeys", "certificates"] as const;
  return concatenate(kinds.map((kind) => encodeTlv(Directory[kind], path(FileId[kind]))));
}

function information(serial: Uint8Array): Uint8Array {
  const algorithms = ALGORITHMS.map(({ code, mechanism, arc, uses }) =>
    sequence(
      integer(code),
      integer(mechanism),
      encodeTlv(Der.null),
      bits(uses),
      encodeTlv(Der.objectId, PKCS1, Uint8Array.of(arc)),
      integer(code),
    )
  );
  return sequence(
    integer(VERSION_2),
    encodeTlv(Der.octets, serial),
    text("Solderless"),
    encodeTlv(Information.label, encodeUtf8(LABEL)),
    bits(Object.values(CardFlag)),
    encodeTlv(Information.algorithms, ...algorithms),
  );
}

function password(): Uint8Array {
  return cardObject([text("PIN")], [encodeTlv(Der.octets, PIN_ID)], [
    bits([PASSWORD_INITIALISED]),
    encodeTlv(Der.enumerated, Uint8Array.of(ASCII_NUMERIC)),
    // The least, stored and greatest lengths. None is stored, since the PIN is not padded.
    ...[MIN_PIN_DIGITS, 0, MAX_PIN_DIGITS].map(integer),
  ]);
}

/** A key is in no file, so its path is empty. */
function privateKey(role: Role, id: Uint8Array): Uint8Array {
  const usesPerPin = role === "authentication" ? [] : [integer(1)];
  return cardObject(
    [text(`${role} key`), bits([PRIVATE_OBJECT]), encodeTlv(Der.octets, PIN_ID), ...usesPerPin],
    [encodeTlv(Der.octets, id), bits(USAGES[role])],
    [sequence(encodeTlv(Der.octets)), integer(KEY_BITS)],
  );
}

function certificate(owner: Owner, id: Uint8Array): Uint8Array {
  const authority = owner === "ca" ? [encodeTlv(Der.boolean, Uint8Array.of(0xff))] : [];
  return cardObject(
    [text(`${owner} certificate`)],
    [encodeTlv(Der.octets, id), ...authority],
    [path(CERTIFICATE_FILES[owner])],
  );
}

function cardObject(common: Uint8Array[], ofClass: Uint8Array[], ofType: Uint8Array[]): Uint8Array {
  const typeAttributes = encodeTlv(TYPE_ATTRIBUTES, sequence(...ofType));
  return sequence(sequence(...common), sequence(...ofClass), typeAttributes);
}

function path(id: number): Uint8Array {
  return sequence(encodeTlv(Der.octets, fromBigInt(id, 2)));
}

function sequence(...members: Uint8Array[]): Uint8Array {
  return encodeTlv(Der.sequence, ...members);
}

function text(value: string): Uint8Array {
  return encodeTlv(Der.text, encodeUtf8(value));
}

/** No number here has its top bit set, so none needs a leading zero. */
function integer(value: number): Uint8Array {
  return encodeTlv(Der.integer, fromBigInt(value));
}

function bits(set: readonly number[]): Uint8Array {
  const last = Math.max(...set);
  const bytes = new Uint8Array((last >> 3) + 1);
  for (const bit of set) bytes[bit >> 3] |= 0x80 >> (bit & 7);
  return encodeTlv(Der.bits, Uint8Array.of(7 - (last & 7)), bytes);
}
