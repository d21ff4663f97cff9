/** A quick, seeded generator (Mulberry32). The firmware's own would cost more than the frames do. */
export class Dice {
  private state: number;

  constructor(seed: string) {
    this.state = [...seed].reduce(
      (sum, letter) => Math.imul(sum ^ letter.charCodeAt(0), 0x01000193),
      1,
    );
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number {
    let mixed = this.state = this.state + 0x6d2b79f5 | 0;
    mixed = Math.imul(mixed ^ mixed >>> 15, mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ mixed >>> 7, mixed | 61);
    return Math.floor(((mixed ^ mixed >>> 14) >>> 0) / 2 ** 32 * limit);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<Choice>(choices: ArrayLike<Choice>): Choice {
    return choices[this.below(choices.length)];
  }
}
