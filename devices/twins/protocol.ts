/** The words of the Twins protocol, which the device and its driver share. */

export const Request = {
  hello: "Hello",
  refresh: "Refresh",
  quit: "Quit",
  deleteMe: "Delete me",
} as const;

export const Reply = {
  askName: "What is your name?",
  askDate: "When were you born?",
  beginTwins: "BEGIN TWINS",
  endTwins: "END TWINS",
} as const;

export const Refusal = {
  unexpected: "Error 0",
  invalidName: "Error 1",
  invalidDate: "Error 2",
  nameInUse: "Error 3",
} as const;

/** The protocol sets no limit. This is many times the longest name that anyone goes by. */
export const MAX_LINE_BYTES = 4096;

export interface BirthDate {
  readonly day: number;
  readonly month: number;
  readonly year: number;
}

const FIRST_YEAR = 1900;
const LAST_YEAR = 2019;
/** February always has 29, since the protocol leaves leap years alone. */
const DAYS_IN_MONTH = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** Each field is read as Java's `Integer.parseInt` would, so a plus and leading zeros are fine. */
const DATE = /^\+?(\d+):\+?(\d+):\+?(\d+)$/;

export const DATE_RULE = `day:month:year, from ${FIRST_YEAR} to ${LAST_YEAR}`;

export function parseDate(text: string): BirthDate | undefined {
  const [, day, month, year] = (DATE.exec(text) ?? []).map(Number);
  const valid = year >= FIRST_YEAR && year <= LAST_YEAR && day >= 1 &&
    day <= DAYS_IN_MONTH[month - 1];
  return valid ? { day, month, year } : undefined;
}

export const NAME_RULE = `one line of UTF-8, other than ${Reply.beginTwins} and ${Reply.endTwins}`;

/**
 * A name must not pass for an end of the list, or for two lines to a reader that ends one at CR.
 * All bytes that are not UTF-8 decode to U+FFFD, which would make one person of two.
 */
export function isName(text: string): boolean {
  return text !== "" && text !== Reply.beginTwins && text !== Reply.endTwins &&
    !/[\r\n\ufffd]/.test(text);
}

export function isRequest(text: string, request: string): boolean {
  return text.toLowerCase() === request.toLowerCase();
}
