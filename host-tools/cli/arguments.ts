import { parseArgs } from "node:util";
import { UsageError } from "../../firmware/errors.ts";
import { type Format, parseAs } from "../../firmware/fields.ts";
import { chooseName, quote } from "../../firmware/suggest.ts";

export interface Option {
  readonly summary: string;
  /**
   * What its value is called in the help. An option without one is a switch.
   * A value in brackets is a number that may be left out.
   */
  readonly value?: string;
  readonly repeatable?: true;
}

export interface Command {
  /** As the help shows them: `NAME` is required, `[NAME]` optional, and `...` means any number. */
  readonly operands: readonly string[];
  readonly options: Readonly<Record<string, Option>>;
  /** Whether a program to run may follow `--`. */
  readonly wrapsProgram?: true;
  /** Gives the exit status, if it is not 0. */
  run(given: Arguments): Promise<number | void>;
}

export const COMMON_OPTIONS: Readonly<Record<string, Option>> = {
  json: { summary: "print JSON" },
  help: { summary: "show this help" },
};

/** A command line that fits its command. */
export class Arguments {
  readonly operands: string[] = [];
  /** What follows `--`, for a command that wraps a program. */
  program: string[] | undefined;
  private readonly options = new Map<string, string[]>();

  add(name: string, value: string): void {
    this.options.set(name, [...this.all(name), value]);
  }

  has(name: string): boolean {
    return this.options.has(name);
  }

  all(name: string): string[] {
    return this.options.get(name) ?? [];
  }

  text(name: string): string | undefined {
    return this.all(name)[0];
  }

  value<Value>(name: string, format: Format<Value>): Value | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : parseAs(`--${name}`, format, text);
  }
}

export function usageOf(name: string, { operands, wrapsProgram }: Command): string {
  const program = wrapsProgram ? ["[-- COMMAND...]"] : [];
  return ["solderless", name, ...operands, "[OPTION]...", ...program].join(" ");
}

export function parseArguments(name: string, command: Command, args: string[]): Arguments | "help" {
  const options = { ...command.options, ...COMMON_OPTIONS };
  const given = new Arguments();
  for (const token of tokenize(joinOptionalValues(args, options), options)) {
    if (token.kind === "positional") (given.program ?? given.operands).push(token.value);
    else if (token.kind === "option") addOption(given, options, token.rawName, token.value);
    else if (command.wrapsProgram) given.program = [];
  }
  if (given.has("help")) return "help";
  if (given.program?.length === 0) throw new UsageError("a command must follow --");
  checkOperands(name, command, given.operands);
  return given;
}

/** Spells `--panel 80` as `--panel=80` and `--panel` as `--panel=`, so that neither takes an operand. */
function joinOptionalValues(args: readonly string[], options: Command["options"]): string[] {
  const rest = [...args];
  const joined: string[] = [];
  while (rest.length > 0 && rest[0] !== "--") {
    const word = rest.shift()!;
    const option = word.startsWith("--") ? options[word.slice(2).toLowerCase()] : undefined;
    if (!option?.value?.startsWith("[")) joined.push(word);
    else joined.push(`${word}=${/^\d+$/.test(rest[0] ?? "") ? rest.shift() : ""}`);
  }
  return [...joined, ...rest];
}

/** Not strict, because our own messages can suggest the option that was meant. */
function tokenize(
  args: string[],
  options: Command["options"],
): NonNullable<ReturnType<typeof parseArgs>["tokens"]> {
  const types = Object.entries(options).map((
    [name, { value }],
  ) => [name, { type: value ? "string" : "boolean" }]);
  return parseArgs({ args, options: Object.fromEntries(types), strict: false, tokens: true })
    .tokens;
}

function addOption(
  given: Arguments,
  options: Command["options"],
  typed: string,
  value: string | undefined,
): void {
  const flags = Object.keys(options).map((name) => `--${name}`);
  const flag = chooseName("option", typed === "-h" ? "--help" : typed, flags);
  const name = flag.slice("--".length);
  const option = options[name];
  if (option.value && (value === undefined || value.startsWith("--"))) {
    throw new UsageError(`${flag} needs a value: ${flag} ${option.value}`);
  }
  if (!option.value && value !== undefined) throw new UsageError(`${flag} takes no value`);
  if (option.value && !option.repeatable && given.has(name)) {
    throw new UsageError(`${flag} is given twice`);
  }
  given.add(name, value ?? "");
}

function checkOperands(name: string, command: Command, operands: readonly string[]): void {
  const refuse = (problem: string): never => {
    throw new UsageError(`${problem}; usage: ${usageOf(name, command)}`);
  };
  const missing = command.operands[operands.length];
  if (missing !== undefined && !missing.startsWith("[")) refuse(`${missing} is missing`);
  const extra = operands[command.operands.length];
  if (extra !== undefined && !command.operands.some((operand) => operand.endsWith("..."))) {
    refuse(`${quote(extra)} is one argument too many`);
  }
}
