/** What a decoder gives instead of a value, since bad input is an answer and not an exception. */
export class Malformed {
  /** `reason` tells the sender, in one line, what is wrong. */
  constructor(readonly reason: string) {}
}
