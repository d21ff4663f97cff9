import { formatHexNumber } from "../codec/hex.ts";

/** The status words of ISO/IEC 7816-4. A handler returns one; none is ever thrown. */
export const Status = {
  ok: 0x9000,
  /** Plus how many bytes wait, with 0 for 256 or more. */
  moreData: 0x6100,
  endOfFile: 0x6282,
  verificationFailed: 0x6300,
  /** Plus how many tries are left. */
  triesLeft: 0x63c0,
  memoryFailure: 0x6581,
  wrongLength: 0x6700,
  channelNotSupported: 0x6881,
  secureMessagingNotSupported: 0x6882,
  lastCommandOfChainExpected: 0x6883,
  chainingNotSupported: 0x6884,
  securityStatusNotSatisfied: 0x6982,
  authenticationBlocked: 0x6983,
  referenceDataNotUsable: 0x6984,
  conditionsNotSatisfied: 0x6985,
  commandNotAllowed: 0x6986,
  secureMessagingObjectMissing: 0x6987,
  secureMessagingObjectIncorrect: 0x6988,
  wrongData: 0x6a80,
  functionNotSupported: 0x6a81,
  notFound: 0x6a82,
  recordNotFound: 0x6a83,
  notEnoughMemory: 0x6a84,
  incorrectParameters: 0x6a86,
  referenceNotFound: 0x6a88,
  alreadyExists: 0x6a89,
  wrongParameters: 0x6b00,
  instructionNotSupported: 0x6d00,
  classNotSupported: 0x6e00,
  unknownError: 0x6f00,
} as const;

const MAX_REPORTED_TRIES = 0xf;

export function triesLeftStatus(tries: number): number {
  return Status.triesLeft | Math.min(tries, MAX_REPORTED_TRIES);
}

export function saysTriesLeft(status: number): boolean {
  return (status & ~MAX_REPORTED_TRIES) === Status.triesLeft;
}

/** The word in hex, and its meaning if it has a standard one. */
export function describeStatus(status: number): string {
  return `${formatHexNumber(status, 4)} ${meaningOf(status)}`.trimEnd();
}

function meaningOf(status: number): string {
  if ((status & 0xff00) === Status.moreData) return "more data waits";
  if (saysTriesLeft(status)) return `tries left: ${status & MAX_REPORTED_TRIES}`;
  const [name = ""] = Object.entries(Status).find(([, word]) => word === status) ?? [];
  return name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}
