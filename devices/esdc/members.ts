/** Reads the members of a till's JSON as leniently as real tills need, and gathers every fault. */

import { isObject } from "../../firmware/codec/shape.ts";
import { BOOLEAN, type Format } from "../../firmware/fields.ts";
import { fromUnits, MAX_AMOUNT, toUnits } from "./amounts.ts";
import { Code, type Fault } from "./codes.ts";

/** A longer list helps nobody. */
export const MAX_FAULTS = 100;

const NUMBER = /^-?\d{1,30}(\.\d{1,30})?$/;

/**
 * A value with its place in the request. A reader that finds a fault records it and gives a
 * placeholder, so that one pass finds them all.
 */
export class Member {
  constructor(
    private readonly value: unknown,
    private readonly faults: Fault[],
    private readonly property = "",
  ) {}

  /** Tills write null or an empty string for what they leave out. */
  get given(): Member | undefined {
    return this.missing || this.value === "" ? undefined : this;
  }

  private get missing(): boolean {
    return this.value === undefined || this.value === null;
  }

  /** Gives the function that finds a member, in any letter case. */
  object(): (name: string) => Member {
    const { value, property } = this;
    const sound = isObject(value);
    if (!sound) this.mistyped("an object");
    const members = new Map(
      Object.entries(sound ? value : {}).map(([name, member]) => [name.toLowerCase(), member]),
    );
    // What is not an object has one fault, and not another for each member that it lacks.
    const faults = sound ? this.faults : [];
    return (name) =>
      new Member(members.get(name.toLowerCase()), faults, property ? `${property}.${name}` : name);
  }

  list(maximum: number): Member[] {
    const { value, faults, property } = this;
    if (!Array.isArray(value)) this.mistyped("a list");
    else if (value.length === 0) this.fail(Code.listTooShort, "must not be empty");
    else if (value.length > maximum) this.fail(Code.listTooLong, `may hold at most ${maximum}`);
    else return value.map((item, index) => new Member(item, faults, `${property}[${index}]`));
    return [];
  }

  /** A number will do for its digits. */
  text(maximum = Infinity): string {
    const text = typeof this.value === "number" ? String(this.value) : this.value;
    if (typeof text !== "string") this.mistyped("text");
    else if (text.trim() === "") this.fail(Code.tooShort, "must not be blank");
    else if (text.length <= maximum) return text;
    else this.fail(Code.tooLong, `may have at most ${maximum} characters, not ${text.length}`);
    return "";
  }

  formatted<Value>(
    format: Format<Value>,
    maximum: number,
    code: Code = Code.badFormat,
  ): Value | undefined {
    const text = this.text(maximum);
    const value = format.parse(text);
    if (text !== "" && value === undefined) this.fail(code, `must be ${format.expects}`);
    return value;
  }

  /** Rounded to four places. Text will do for a number. */
  amount(minimum = 0): number {
    const { value } = this;
    const amount = typeof value === "string" && NUMBER.test(value) ? Number(value) : value;
    if (typeof amount !== "number") this.mistyped("a number");
    else if (amount >= minimum && amount <= MAX_AMOUNT) return fromUnits(toUnits(amount));
    else this.fail(Code.outOfRange, `must be from ${minimum} to ${MAX_AMOUNT}, not ${amount}`);
    return 0;
  }

  /** By name in any letter case, or by number. */
  choice<Name extends string>(names: readonly Name[]): Name {
    const text = this.scalar()?.toLowerCase();
    const choice = names.find((name, index) => text === name.toLowerCase() || text === `${index}`);
    if (choice === undefined) {
      this.mistyped(`one of ${names.join(", ")}, or 0 to ${names.length - 1}`, Code.badValue);
    }
    return choice ?? names[0];
  }

  flag(): boolean {
    const flag = BOOLEAN.parse(this.scalar() ?? "");
    if (flag === undefined) this.mistyped("0, 1, true or false", Code.badValue);
    return flag ?? false;
  }

  fail(code: Code, complaint: string): void {
    const { faults, property } = this;
    if (faults.length >= MAX_FAULTS) return;
    faults.push({ code, property, reason: `${property || "the body"} ${complaint}` });
  }

  private scalar(): string | undefined {
    return typeof this.value === "object" || this.missing ? undefined : String(this.value);
  }

  private mistyped(expected: string, code: Code = Code.badFormat): void {
    if (this.missing) this.fail(Code.missing, `is missing: give ${expected}`);
    else this.fail(code, `must be ${expected}`);
  }
}
