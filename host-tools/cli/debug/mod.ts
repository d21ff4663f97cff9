import { parseJson } from "../../../firmware/codec/json.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { chooseName, quote } from "../../../firmware/suggest.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { ACTING } from "./acting.ts";
import type { DebugCommands } from "./command.ts";
import { MOVING } from "./moving.ts";
import { SENDING } from "./sending.ts";
import { SHOWING } from "./showing.ts";

const COMMANDS: DebugCommands = {
  ...MOVING,
  ...SHOWING,
  ...SENDING,
  ...ACTING,
  help: {
    usage: "[COMMAND]",
    summary: "list the commands",
    maxWords: 1,
    suggest: () => NAMES,
    run: (_session, [word]) => (word ? [nameOf(word)] : NAMES).map(helpFor),
  },
  quit: { summary: "leave", run: () => [] },
};

const NAMES = Object.keys(COMMANDS);
const SHORT_NAMES = new Map(
  Object.entries({ s: "step", b: "back", c: "continue", r: "reverse", q: "quit", exit: "quit" }),
);
const USAGE_COLUMNS = 36;

/** Runs one line. Gives what to print, or undefined if the user has had enough. */
export async function execute(session: Debugger, line: string): Promise<string[] | undefined> {
  const [word, ...words] = splitWords(line);
  if (word === undefined) return [];
  const name = nameOf(word);
  const { maxWords = 0, usage = "", run } = COMMANDS[name];
  if (words.length > maxWords) {
    throw new UsageError(
      `${quote(words[maxWords])} is one word too many for: ${name} ${usage}`.trimEnd(),
    );
  }
  return name === "quit" ? undefined : await run(session, words);
}

/** The ways to finish the last word of a line, and that word. */
export async function complete(session: Debugger, line: string): Promise<[string[], string]> {
  const [, before, last] = /^((?:(?:"[^"]*"|[^\s"])*\s)*)(.*)$/s.exec(line)!;
  const typed = last.replace(/^"/, "").toLowerCase();
  const choices = await choicesAfter(session, before);
  const matches = choices.filter((choice) => choice.toLowerCase().startsWith(typed));
  return [matches.map((choice) => choice.includes(" ") ? `"${choice}"` : choice), last];
}

/** There are none after a mistake, which is reported when the line is run. */
async function choicesAfter(session: Debugger, line: string): Promise<readonly string[]> {
  try {
    const [word, ...words] = splitWords(line);
    return word === undefined
      ? NAMES
      : await COMMANDS[nameOf(word)].suggest?.(session, words) ?? [];
  } catch (error) {
    if (error instanceof UsageError) return [];
    throw error;
  }
}

function nameOf(word: string): string {
  return SHORT_NAMES.get(word.toLowerCase()) ?? chooseName("command", word, NAMES);
}

function helpFor(name: string): string {
  const { usage = "", summary } = COMMANDS[name];
  return `${`${name} ${usage}`.padEnd(USAGE_COLUMNS)}${summary}`;
}

/**
 * Double quotes keep spaces, with the escapes of JSON. Single quotes round a whole word keep it as
 * it is. A word that starts with `#` ends the line.
 */
function splitWords(line: string): string[] {
  const words = line.match(/'[^']*'(?!\S)|(?:"(?:[^"\\]|\\.)*"|\S)+/g) ?? [];
  const comment = words.findIndex((word) => word.startsWith("#"));
  return words.slice(0, comment < 0 ? undefined : comment)
    .map((word) => /^'([^']*)'$/.exec(word)?.[1] ?? word.replace(/"(?:[^"\\]|\\.)*"/g, unquote));
}

function unquote(quoted: string): string {
  const text = parseJson(quoted);
  if (typeof text === "string") return text;
  throw new UsageError(`${quote(quoted)} has an escape that JSON lacks`);
}
