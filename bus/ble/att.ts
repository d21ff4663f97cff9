/** The attribute protocol's vocabulary ("Bluetooth Core Specification", volume 3, part F). */

export const DEFAULT_MTU = 23;
export const MAX_MTU = 517;
export const MAX_VALUE_BYTES = 512;
/** The opcode and the handle, before the value of a write or a notification. */
export const VALUE_OFFSET = 3;
/** A prepared write has its offset there too. */
export const PREPARED_VALUE_OFFSET = 5;

/** The response to a request is the next number up. */
export const Att = {
  error: 0x01,
  exchangeMtu: 0x02,
  findInformation: 0x04,
  findByValue: 0x06,
  readByType: 0x08,
  read: 0x0a,
  readBlob: 0x0c,
  readByGroup: 0x10,
  write: 0x12,
  prepareWrite: 0x16,
  executeWrite: 0x18,
  notification: 0x1b,
  confirmation: 0x1e,
  writeCommand: 0x52,
} as const;

/** The bit of an opcode that says that nothing answers it. */
export const NO_RESPONSE = 0x40;

export const AttError = {
  none: 0x00,
  invalidHandle: 0x01,
  readNotPermitted: 0x02,
  writeNotPermitted: 0x03,
  invalidPdu: 0x04,
  requestNotSupported: 0x06,
  invalidOffset: 0x07,
  attributeNotFound: 0x0a,
  invalidValueLength: 0x0d,
  unsupportedGroupType: 0x10,
} as const;
