/** The host's side of a personalised PKI card. */

import { Der, FileId, Usage } from "../../../devices/pki/directories.ts";
import {
  AID,
  Change,
  Instruction,
  KEYS,
  MAX_FILE_BYTES,
  type Role,
  SET_ENVIRONMENT,
  Tag,
} from "../../../devices/pki/protocol.ts";
import { formatFileId } from "../../../devices/pki/structure.ts";
import { SELECT, SHORT_MAXIMUM } from "../../../firmware/card/apdu.ts";
import { describeStatus, Status } from "../../../firmware/card/status.ts";
import { concatenate, fromBigInt } from "../../../firmware/codec/bytes.ts";
import { decodeUtf8, encodeLatin1 } from "../../../firmware/codec/text.ts";
import { encodeTlv, findTlv, parseTlv } from "../../../firmware/codec/tlv.ts";
import { Failure } from "../../../firmware/errors.ts";
import { CardClient } from "../card.ts";
import type { Port } from "../driver.ts";

const READ_BYTES = 128;

export interface ListedKey {
  readonly label: string;
  readonly role: Role;
  readonly id: Uint8Array;
}

export interface KeyAccess {
  readonly pin: string;
  /** Without it, the key is looked up in EF.PrKD. */
  readonly "key-id"?: Uint8Array;
}

export class PkiClient extends CardClient {
  static async open(port: Port): Promise<PkiClient> {
    const card = new PkiClient(port);
    await card.select(AID);
    return card;
  }

  async selectFile(id: number): Promise<void> {
    const command = { ins: SELECT, data: fromBigInt(id, 2), expectedLength: SHORT_MAXIMUM };
    await this.require(`select file ${formatFileId(id)}`, command);
  }

  async readFile(id: number): Promise<Uint8Array> {
    await this.selectFile(id);
    const parts: Uint8Array[] = [];
    for (let offset = 0; offset <= MAX_FILE_BYTES; offset += READ_BYTES) {
      const command = { ins: Instruction.readBinary, ...parameters(offset) };
      const { data, status } = await this.send({ ...command, expectedLength: READ_BYTES });
      if (status !== Status.ok && status !== Status.endOfFile) {
        throw new Failure(
          `the card refused to read ${formatFileId(id)}: ${describeStatus(status)}`,
        );
      }
      parts.push(data);
      if (data.length < READ_BYTES) break;
    }
    return concatenate(parts);
  }

  async listKeys(): Promise<ListedKey[]> {
    const objects = parseTlv(await this.readFile(FileId.privateKeys));
    if (objects === undefined) throw new Failure("the card's EF.PrKD is malformed");
    return objects.filter(({ tag }) => tag === Der.sequence).map(({ value }) => readKey(value));
  }

  async verify(pin: string): Promise<void> {
    await this.require("accept the PIN", { ins: Instruction.verify, data: encodeLatin1(pin) });
  }

  async setPin(puc: string, pin: string): Promise<void> {
    const command = { ins: Instruction.changeReferenceData, p1: Change.pin };
    await this.require("set the PIN", { ...command, data: encodeLatin1(puc + pin) });
  }

  /** Readies a key for one use. The PIN comes second, because MSE clears it. */
  async unlock(role: Role, algorithm: number, access: KeyAccess): Promise<void> {
    const id = access["key-id"] ?? (await this.listKeys()).find((key) => key.role === role)?.id;
    if (id === undefined) throw new Failure(`the card lists no ${role} key; give key-id`);
    await this.require(`choose the ${role} key`, {
      ins: Instruction.manageEnvironment,
      p1: SET_ENVIRONMENT,
      p2: KEYS[role].template,
      data: concatenate([encodeTlv(Tag.key, id), encodeTlv(Tag.algorithm, fromBigInt(algorithm))]),
    });
    await this.verify(access.pin);
  }
}

/** One 16-bit number as P1 and P2. */
export function parameters(value: number): { p1: number; p2: number } {
  return { p1: value >> 8, p2: value & 0xff };
}

function readKey(object: Uint8Array): ListedKey {
  const [common, ofClass] = parseTlv(object) ?? [];
  const id = findTlv(ofClass?.value, Der.octets);
  const usage = findTlv(ofClass?.value, Der.bits);
  if (!id || !usage) throw new Failure("a key in the card's EF.PrKD has no identifier or usage");
  const label = decodeUtf8(findTlv(common.value, Der.text) ?? new Uint8Array());
  return { label, role: roleOf(usage), id };
}

function roleOf(usage: Uint8Array): Role {
  const allows = (bit: number): boolean => (usage[1 + (bit >> 3)] & 0x80 >> (bit & 7)) !== 0;
  if (allows(Usage.nonRepudiation)) return "signing";
  return allows(Usage.decrypt) ? "decryption" : "authentication";
}
