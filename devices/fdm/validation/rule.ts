/** Small rules, and the ways to build the rule for a whole event out of them. */

import { canonicalJson } from "../canonical-json.ts";

export interface Fault {
  /** From the value that was checked down to the faulty field: `.vats[0].price`. */
  readonly path: string;
  /** Completes a sentence that starts with the field's name. */
  readonly problem: string;
}

/** Gives the first fault that it finds. */
export type Rule<T> = (value: T) => Fault | undefined;

type FieldRules<T> = { [Name in keyof T]?: Rule<NonNullable<T[Name]>> };

const MAX_QUOTED = 40;

export function fault(problem: string, path = ""): Fault {
  return { path, problem };
}

/** Shows what a till sent: briefly, and with nothing invisible or able to steer a terminal. */
export function quote(value: string | number): string {
  if (typeof value === "number") return String(value);
  return canonicalJson(value.slice(0, MAX_QUOTED)) + (value.length > MAX_QUOTED ? "..." : "");
}

export function must<T extends string | number>(
  expectation: string,
  holds: (value: T) => boolean,
): Rule<T> {
  return (value) => holds(value) ? undefined : fault(`must ${expectation}, not ${quote(value)}`);
}

/** Each rule may count on those before it. */
export function all<T>(...rules: Rule<T>[]): Rule<T> {
  return (value) => {
    for (const rule of rules) {
      const found = rule(value);
      if (found) return found;
    }
    return undefined;
  };
}

/** Skips a field that is null or absent: the schema has already decided whether it may be. */
export function fields<T>(rules: NoInfer<FieldRules<T>>): Rule<T> {
  const names = Object.keys(rules) as (keyof T & string)[];
  return (object) => {
    for (const name of names) {
      const value = object[name];
      const found = value === undefined || value === null ? undefined : rules[name]?.(value);
      if (found) return fault(found.problem, `.${name}${found.path}`);
    }
    return undefined;
  };
}

export function each<T>(rule: Rule<T>, maximum = Infinity): Rule<readonly T[]> {
  return (items) => {
    if (items.length > maximum) {
      return fault(`must have at most ${maximum} items, not ${items.length}`);
    }
    for (let index = 0; index < items.length; index++) {
      const found = rule(items[index]);
      if (found) return fault(found.problem, `[${index}]${found.path}`);
    }
    return undefined;
  };
}
