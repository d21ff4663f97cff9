import type { Facts } from "../../bus/device.ts";
import type { Pin } from "../../firmware/card/pin.ts";
import { formatHex } from "../../firmware/codec/hex.ts";
import { decodeLatin1 } from "../../firmware/codec/text.ts";
import { privateKeyPem, publicKeyPem } from "../../firmware/crypto/pem.ts";
import type { StorageReader } from "../../firmware/storage.ts";
import { PIN, PUC, readFile, readSlot, STAGE, STRUCTURE } from "./memory.ts";
import { AID, type Role, ROLES } from "./protocol.ts";
import { type FileNode, formatFileId } from "./structure.ts";

export function info(storage: StorageReader): Facts {
  const { key } = readSlot(storage, "signing");
  return {
    aid: formatHex(AID),
    state: STAGE.require(storage),
    publicKey: key && publicKeyPem(key),
  };
}

export function inspect(storage: StorageReader, { secrets }: { secrets: boolean }): Facts {
  return {
    state: STAGE.require(storage),
    pin: describeCode(storage, PIN, secrets),
    puc: describeCode(storage, PUC, secrets),
    keys: Object.fromEntries(ROLES.map((role) => [role, describeKey(storage, role, secrets)])),
    files: (STRUCTURE.read(storage) ?? []).map((node) => describeFile(storage, node, secrets)),
  };
}

function describeCode(storage: StorageReader, code: Pin, secrets: boolean): Facts | undefined {
  if (!code.exists(storage)) return undefined;
  const value = secrets ? decodeLatin1(code.reveal(storage)) : undefined;
  return { triesLeft: code.triesLeft(storage), value };
}

function describeKey(storage: StorageReader, role: Role, secrets: boolean): Facts {
  const { id, key } = readSlot(storage, role);
  return {
    id: id?.toUpperCase(),
    publicKey: key && publicKeyPem(key),
    privateKey: key && secrets ? privateKeyPem(key) : undefined,
  };
}

function describeFile(storage: StorageReader, node: FileNode, secrets: boolean): Facts {
  const file = readFile(storage, node.id);
  return {
    id: formatFileId(node.id),
    kind: node.directory ? "DF" : "EF",
    parent: node.parent === undefined ? undefined : formatFileId(node.parent),
    size: file?.contents.length,
    needsPin: file?.needsPin,
    contents: secrets || !file?.needsPin ? file?.contents : undefined,
  };
}
