/** The file system's structure as PUT DATA carries it (3.1.3). */

import { formatHexNumber } from "../../firmware/codec/hex.ts";

export const MASTER_FILE = 0x3f00;

const DIRECTORY = 0xff;
/** The specification's table writes -1 as 80, where its example and its host send FF. */
const DIRECTORY_AS_PRINTED = 0x80;
const ELEMENTARY = 0x00;
const NO_PARENT = 0xff;
const ENTRY_BYTES = 5;
const MAX_SHORT_ID = 0x1e;

/** A DF or an EF. The first node of a structure is its root, and alone has no parent. */
export interface FileNode {
  readonly id: number;
  readonly parent?: number;
  readonly directory?: boolean;
  readonly shortId?: number;
}

/** A node as it is written: it points to others by their offsets. */
interface Entry {
  readonly offset: number;
  readonly id: number;
  readonly parent: number;
  readonly children?: Uint8Array;
  readonly shortId?: number;
}

export function formatFileId(id: number): string {
  return formatHexNumber(id, 4);
}

export function encodeStructure(nodes: readonly FileNode[]): Uint8Array {
  const childrenOf = ({ id }: FileNode): FileNode[] => nodes.filter((node) => node.parent === id);
  const offsetOf = (id: number): number =>
    nodes.slice(0, nodes.findIndex((node) => node.id === id))
      .reduce((sum, node) => sum + ENTRY_BYTES + childrenOf(node).length, 0);
  return Uint8Array.from(nodes.flatMap((node) => {
    const parent = node.parent === undefined ? NO_PARENT : offsetOf(node.parent);
    const common = [node.id >> 8, node.id & 0xff, parent];
    if (!node.directory) return [ELEMENTARY, ...common, node.shortId ?? 0];
    const children = childrenOf(node).map(({ id }) => offsetOf(id));
    return [DIRECTORY, ...common, children.length, ...children];
  }));
}

/** Gives the nodes, or says why the bytes are no tree. */
export function parseStructure(bytes: Uint8Array): FileNode[] | string {
  const entries = readEntries(bytes);
  if (typeof entries === "string") return entries;
  const [root] = entries;
  if (!root?.children || root.parent !== NO_PARENT) return "it must begin with a DF of no parent";
  const reached = new Map<Entry, number | undefined>([[root, undefined]]);
  for (const parent of reached.keys()) {
    for (const offset of parent.children ?? []) {
      const child = entries.find((entry) => entry.offset === offset);
      if (child?.parent !== parent.offset || reached.has(child)) {
        return `index ${offset} is no child of DF ${formatFileId(parent.id)}, or is listed twice`;
      }
      reached.set(child, parent.id);
    }
  }
  if (reached.size < entries.length) return "a file is missing from its parent's children";
  if (new Set(entries.map(({ id }) => id)).size < entries.length) return "a FID is used twice";
  return [...reached].map(([{ id, children, shortId }, parent]) => (
    { id, parent, shortId, directory: children !== undefined }
  ));
}

function readEntries(bytes: Uint8Array): Entry[] | string {
  const entries: Entry[] = [];
  for (let offset = 0; offset < bytes.length;) {
    const [kind, high, low, parent, last = 0] = bytes.subarray(offset, offset + ENTRY_BYTES);
    const directory = kind === DIRECTORY || kind === DIRECTORY_AS_PRINTED;
    const end = offset + ENTRY_BYTES + (directory ? last : 0);
    if (!directory && kind !== ELEMENTARY) return `index ${offset} is neither a DF nor an EF`;
    if (end > bytes.length) return `the entry at index ${offset} is cut short`;
    if (!directory && last > MAX_SHORT_ID) return `the SFI at index ${offset} is above 1E`;
    const rest = directory
      ? { children: bytes.subarray(offset + ENTRY_BYTES, end) }
      : { shortId: last || undefined };
    entries.push({ offset, id: high << 8 | low, parent, ...rest });
    offset = end;
  }
  return entries;
}
