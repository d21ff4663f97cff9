const CRC32_POLYNOMIAL = 0xedb88320;

/** The table of a CRC that takes each byte's lowest bit first. */
function reflectedTable(polynomial: number): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? (byte >>> 1) ^ polynomial : byte >>> 1;
    return byte;
  });
}

const CRC32_TABLE = reflectedTable(CRC32_POLYNOMIAL);

/** The CRC-32 of zlib and Ethernet. It can go on from the `previous` one, of earlier bytes. */
export function crc32(bytes: Uint8Array, previous = 0): number {
  let crc = ~previous;
  for (let index = 0; index < bytes.length; index++) {
    crc = (crc >>> 8) ^ CRC32_TABLE[(crc ^ bytes[index]) & 0xff];
  }
  return ~crc >>> 0;
}
