import type { FixedBuffer } from "../../firmware/buffers.ts";
import { type CommandApdu, SHORT_MAXIMUM } from "../../firmware/card/apdu.ts";
import { Status } from "../../firmware/card/status.ts";
import { viewOf } from "../../firmware/codec/bytes.ts";
import type { Hardware } from "../../firmware/hardware.ts";
import { eraseFiles, readFile, type StoredFile, STRUCTURE, writeFile } from "./memory.ts";
import { MAX_FILE_BYTES, Select } from "./protocol.ts";
import { refuse } from "./refusal.ts";
import { type FileNode, formatFileId, parseStructure } from "./structure.ts";

const MAX_FILES = 16;
const ID_BYTES = 2;
const CREATE_BYTES = 5;
/** The bit of P1 that makes the rest of it an SFI. */
const BY_SHORT_ID = 0x80;
/** P2 of SELECT for "no FCI", which is all that this applet ever gives. */
const NO_RESPONSE = 0x0c;

/** Where READ BINARY or WRITE BINARY points. */
interface Position {
  readonly id: number;
  readonly file: StoredFile;
  readonly offset: number;
}

/** The commands on files, and which file is selected. */
export class FileSystem {
  /** Undefined stands for the root, whatever the structure calls it. */
  private selectedId: number | undefined;

  constructor(private readonly hardware: Hardware) {}

  selectRoot(): void {
    this.selectedId = undefined;
  }

  /** A new structure starts without files. */
  define(bytes: Uint8Array): number {
    const { storage, probe } = this.hardware;
    const nodes = parseStructure(bytes);
    if (typeof nodes === "string") {
      return refuse(probe, Status.wrongData, `the file structure is malformed: ${nodes}`);
    }
    eraseFiles(storage);
    STRUCTURE.write(storage, nodes);
    this.selectRoot();
    return Status.ok;
  }

  create(command: CommandApdu): number {
    const { storage, probe } = this.hardware;
    if (command.parameters !== 0) return Status.incorrectParameters;
    if (command.dataLength !== CREATE_BYTES) {
      return refuse(probe, Status.wrongLength, "CREATE FILE takes a FID, a length and a PIN byte");
    }
    const data = viewOf(command.data());
    const [id, length, pinByte] = [data.getUint16(0), data.getUint16(2), data.getUint8(4)];
    const nodes = this.nodes();
    if (!nodes.some((node) => node.id === id && !node.directory)) {
      return refuse(probe, Status.wrongData, `the structure has no EF ${formatFileId(id)}`);
    }
    if (pinByte > 1) return refuse(probe, Status.wrongData, "the PIN byte must be 00 or 01");
    const others = nodes.filter((node) => node.id !== id && readFile(storage, node.id));
    if (others.length >= MAX_FILES || length > MAX_FILE_BYTES) {
      const reason = `the card holds ${MAX_FILES} files of at most ${MAX_FILE_BYTES} bytes`;
      return refuse(probe, Status.notEnoughMemory, reason);
    }
    writeFile(storage, id, { needsPin: pinByte === 1, contents: new Uint8Array(length) });
    return Status.ok;
  }

  select(command: CommandApdu): number {
    const { storage, probe } = this.hardware;
    if (command.p2 !== 0 && command.p2 !== NO_RESPONSE) return Status.incorrectParameters;
    if (!Object.values<number>(Select).includes(command.p1)) return Status.incorrectParameters;
    if (!suitsSelection(command.p1, command.dataLength / ID_BYTES)) {
      return refuse(probe, Status.wrongLength, "SELECT has the wrong number of FIDs for its P1");
    }
    const node = this.search(command.p1, readPath(command.data()));
    if (!node || !(node.directory || readFile(storage, node.id))) return Status.notFound;
    this.selectedId = node.id;
    return Status.ok;
  }

  read(command: CommandApdu, response: FixedBuffer, pinVerified: boolean): number {
    const { probe } = this.hardware;
    if (command.dataLength > 0) return Status.wrongLength;
    const position = this.locate(command);
    if (typeof position === "number") return position;
    const { file: { needsPin, contents }, offset } = position;
    if (needsPin && !pinVerified) {
      return refuse(probe, Status.securityStatusNotSatisfied, "this file needs VERIFY first");
    }
    if (offset > contents.length) {
      return refuse(probe, Status.incorrectParameters, `the file ends at ${contents.length}`);
    }
    const count = Math.min(command.expectedLength || SHORT_MAXIMUM, contents.length - offset);
    response.append(contents, offset, count);
    const cutShort = count < command.expectedLength && !command.expectsAll;
    return count === 0 || cutShort ? Status.endOfFile : Status.ok;
  }

  write(command: CommandApdu): number {
    const { storage, probe } = this.hardware;
    const position = this.locate(command);
    if (typeof position === "number") return position;
    const { id, file, offset } = position;
    if (offset + command.dataLength > file.contents.length) {
      return refuse(probe, Status.wrongLength, `the file ends at ${file.contents.length}`);
    }
    file.contents.set(command.data(), offset);
    writeFile(storage, id, file);
    return Status.ok;
  }

  /** Gives a status if the command points at no file. */
  private locate({ p1, p2, parameters }: CommandApdu): Position | number {
    const { storage, probe } = this.hardware;
    const byShortId = (p1 & BY_SHORT_ID) !== 0;
    const id = byShortId ? this.resolveShortId(p1 & ~BY_SHORT_ID) : this.selectedId;
    const file = id === undefined ? undefined : readFile(storage, id);
    if (id !== undefined && file) return { id, file, offset: byShortId ? p2 : parameters };
    return byShortId
      ? refuse(probe, Status.notFound, "no such SFI here; it works only while its DF is selected")
      : refuse(probe, Status.commandNotAllowed, "no EF is selected");
  }

  private resolveShortId(shortId: number): number | undefined {
    const nodes = this.nodes();
    const directory = this.selectedId ?? nodes[0]?.id;
    return nodes.find((node) => node.parent === directory && node.shortId === shortId)?.id;
  }

  private search(method: number, path: readonly number[]): FileNode | undefined {
    const nodes = this.nodes();
    if (nodes.length === 0) return undefined;
    const [root] = nodes;
    const byId = (id?: number): FileNode | undefined => nodes.find((node) => node.id === id);
    const descend = (start: FileNode | undefined, ids: readonly number[]): FileNode | undefined =>
      ids.reduce((at, id) => at && byId(id)?.parent === at.id ? byId(id) : undefined, start);
    const selected = byId(this.selectedId) ?? root;
    const directory = selected.directory ? selected : byId(selected.parent);
    switch (method) {
      case Select.anywhere:
        return path.length === 0 ? root : byId(path[0]);
      case Select.parent:
        return byId(directory?.parent);
      case Select.pathFromRoot:
        return descend(root, path[0] === root.id ? path.slice(1) : path);
      case Select.pathFromHere:
        return descend(directory, path);
      default: {
        const child = descend(selected, path);
        return Boolean(child?.directory) === (method === Select.directory) ? child : undefined;
      }
    }
  }

  private nodes(): readonly FileNode[] {
    return STRUCTURE.read(this.hardware.storage) ?? [];
  }
}

function suitsSelection(method: number, ids: number): boolean {
  if (method === Select.anywhere) return ids === 0 || ids === 1;
  if (method === Select.parent) return ids === 0;
  if (method === Select.directory || method === Select.file) return ids === 1;
  return ids > 0 && Number.isInteger(ids);
}

function readPath(bytes: Uint8Array): number[] {
  const view = viewOf(bytes);
  return Array.from({ length: bytes.length / ID_BYTES }, (_, at) => view.getUint16(at * ID_BYTES));
}
