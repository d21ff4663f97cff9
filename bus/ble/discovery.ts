/** The four ATT requests that search a range of handles. Each appends its findings to a response. */

import type { FixedBuffer } from "../../firmware/buffers.ts";
import { hex } from "../../firmware/codec/hex.ts";
import { Att, AttError } from "./att.ts";
import { type Attribute, GattType } from "./gatt.ts";
import { pushUint16, readUint16 } from "./hci.ts";

/** The opcode, the first handle and the last. */
const RANGE_BYTES = 5;
const SHORT_UUID_BYTES = 2;
const LONG_UUID_BYTES = 16;
/** A short UUID stands for a long one that starts with these bytes. */
const BASE_UUID = hex("FB 34 9B 5F 80 00 00 80 00 10 00 00");

/** Returns the ATT error, if there is one. `request` starts with its opcode. */
export function discover(
  table: readonly Attribute[],
  request: FixedBuffer,
  response: FixedBuffer,
  mtu: number,
): number {
  const { bytes } = request;
  const opcode = bytes[0];
  if (!isWellFormed(opcode, request.length - RANGE_BYTES)) return AttError.invalidPdu;
  const first = readUint16(bytes, 1);
  const last = readUint16(bytes, 3);
  if (first === 0 || first > last) return AttError.invalidHandle;
  if (opcode === Att.readByGroup && !isGroupType(request)) return AttError.unsupportedGroupType;

  let entryLength = 0;
  for (let handle = first; handle <= Math.min(last, table.length); handle++) {
    const attribute = table[handle - 1];
    if (!matches(attribute, request)) continue;
    const shown = opcode === Att.findInformation ? attribute.type : attribute.value;
    if (shown === undefined) return entryLength > 0 ? AttError.none : AttError.readNotPermitted;
    const handles = opcode === Att.readByGroup || opcode === Att.findByValue ? 4 : 2;
    const length = opcode === Att.findByValue ? 0 : Math.min(shown.length, mtu - 2 - handles);
    // All the entries of one response have the same length.
    if (entryLength === 0) entryLength = beginEntries(response, opcode, handles, length);
    if (handles + length !== entryLength || response.length + entryLength > mtu) break;
    pushUint16(response, handle);
    if (handles === 4) pushUint16(response, attribute.groupEnd ?? handle);
    response.append(shown, 0, length);
  }
  return entryLength > 0 ? AttError.none : AttError.attributeNotFound;
}

/** The handle of the first attribute that a request finds, for one that is known to find any. */
export function firstMatch(table: readonly Attribute[], request: FixedBuffer): number {
  let handle = readUint16(request.bytes, 1);
  while (!matches(table[handle - 1], request)) handle++;
  return handle;
}

function isWellFormed(opcode: number, afterRange: number): boolean {
  if (opcode === Att.findInformation) return afterRange === 0;
  if (opcode === Att.findByValue) return afterRange >= SHORT_UUID_BYTES;
  return afterRange === SHORT_UUID_BYTES || afterRange === LONG_UUID_BYTES;
}

function beginEntries(
  response: FixedBuffer,
  opcode: number,
  handles: number,
  length: number,
): number {
  if (opcode === Att.findInformation) response.push(length === SHORT_UUID_BYTES ? 1 : 2);
  else if (opcode !== Att.findByValue) response.push(handles + length);
  return handles + length;
}

function matches({ type, value }: Attribute, request: FixedBuffer): boolean {
  const { bytes, length } = request;
  if (bytes[0] === Att.findInformation) return true;
  if (bytes[0] === Att.findByValue) {
    const valueOffset = RANGE_BYTES + SHORT_UUID_BYTES;
    return value !== undefined && holds(bytes, RANGE_BYTES, valueOffset, type) &&
      holds(bytes, valueOffset, length, value);
  }
  if (type.length === LONG_UUID_BYTES) return holds(bytes, RANGE_BYTES, length, type);
  return shortUuidOf(request) === readUint16(type, 0);
}

function isGroupType(request: FixedBuffer): boolean {
  const type = shortUuidOf(request);
  return type === GattType.primaryService || type === GattType.secondaryService;
}

/** The type that a request asks for, if it has a short form. */
function shortUuidOf({ bytes, length }: FixedBuffer): number | undefined {
  if (length === RANGE_BYTES + SHORT_UUID_BYTES) return readUint16(bytes, RANGE_BYTES);
  const end = RANGE_BYTES + BASE_UUID.length;
  const based = holds(bytes, RANGE_BYTES, end, BASE_UUID) && readUint16(bytes, end + 2) === 0;
  return based ? readUint16(bytes, end) : undefined;
}

function holds(bytes: Uint8Array, start: number, end: number, expected: Uint8Array): boolean {
  if (end - start !== expected.length) return false;
  for (let index = start; index < end; index++) {
    if (bytes[index] !== expected[index - start]) return false;
  }
  return true;
}
