import { UsageError } from "../../../firmware/errors.ts";
import type { Debugger } from "../../debugger/debugger.ts";

/** Something to type at the prompt. It fails by throwing a `Failure`. */
export interface DebugCommand {
  /** What follows its name, as the help shows it. */
  readonly usage?: string;
  readonly summary: string;
  /** How many words may follow its name, if any may. */
  readonly maxWords?: number;
  /** Gives the lines to print. */
  run(session: Debugger, words: readonly string[]): string[] | Promise<string[]>;
  /** What may come after `words`. */
  suggest?(
    session: Debugger,
    words: readonly string[],
  ): readonly string[] | Promise<readonly string[]>;
}

export type DebugCommands = Readonly<Record<string, DebugCommand>>;

export function required(word: string | undefined, what: string): string {
  if (word === undefined) throw new UsageError(`${what} is missing`);
  return word;
}
