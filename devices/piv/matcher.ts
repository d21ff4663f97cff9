/**
 * A stand-in for a fingerprint matcher, since real ones are their vendors' secrets. It reads the
 * compact card format of SP 800-76-2: for each minutia x, y, and then its type and angle.
 */

export const MINUTIA_BYTES = 3;
export const MIN_MINUTIAE = 8;
export const MAX_MINUTIAE = 83;

/** In tenths of a millimetre. */
const MAX_DISTANCE = 4;
/** An angle is the low six bits of its byte. */
const FULL_TURN = 64;
const MAX_ROTATION = 2;
const MIN_SHARE_PAIRED = 0.75;

interface Minutia {
  readonly x: number;
  readonly y: number;
  readonly angle: number;
}

export function isFingerprint({ length }: Uint8Array): boolean {
  const count = length / MINUTIA_BYTES;
  return Number.isInteger(count) && count >= MIN_MINUTIAE && count <= MAX_MINUTIAE;
}

/** Pairs each enrolled minutia with a near one of the sample, and asks that few are left over. */
export function fingerprintsMatch(enrolled: Uint8Array, sample: Uint8Array): boolean {
  const unpaired = minutiaeOf(sample);
  let pairs = 0;
  for (const minutia of minutiaeOf(enrolled)) {
    const index = unpaired.findIndex((other) => areNear(minutia, other));
    if (index >= 0) pairs += unpaired.splice(index, 1).length;
  }
  return pairs * MINUTIA_BYTES >= MIN_SHARE_PAIRED * Math.max(enrolled.length, sample.length);
}

function minutiaeOf(bytes: Uint8Array): Minutia[] {
  return Array.from({ length: bytes.length / MINUTIA_BYTES }, (_, index) => {
    const [x, y, typeAndAngle] = bytes.subarray(index * MINUTIA_BYTES);
    return { x, y, angle: typeAndAngle % FULL_TURN };
  });
}

function areNear(first: Minutia, second: Minutia): boolean {
  const rotation = Math.abs(first.angle - second.angle);
  return Math.hypot(first.x - second.x, first.y - second.y) <= MAX_DISTANCE &&
    Math.min(rotation, FULL_TURN - rotation) <= MAX_ROTATION;
}
