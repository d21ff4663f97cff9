import type { Field, Options } from "../format.ts";

/** Output gets pasted into bug reports, so what could spend coins is shown only on request. */
export function secret(value: string, options: Options): Pick<Field, "value" | "meaning"> {
  return options.has("secrets") ? { value } : { meaning: "hidden: --secrets shows it" };
}
