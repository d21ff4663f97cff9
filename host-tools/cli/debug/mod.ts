import { parseJson } from "../../../firmware/codec/json.ts";
import { UsageError } from "../../../firmware/errors.ts";
import { chooseName, quote } from "../../../firmware/suggest.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { ACTING } from "./acting.ts";
import type { DebugCommands } from "./command.ts";
import { MOVING } from "./moving.ts";
import { SHOWING } from "./showing.ts";

const COMMANDS: DebugCommands = {
  ...MOVING,
  ...SHOWING,
  ...ACTING,
  help: {
    usage: "[COMMAND]",
    summary: "list the commands",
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
  return name === "quit" ? undefined : await COMMANDS[name].run(session, words);
}

/** The ways to finish the last word of a line, and that word. */
export function complete(session: Debugger, line: string): [string[], string] {
  const words = line.trimStart().split(/\s+/);
  const last = words.pop()!;
  const [name, ...rest] = words.map((word) => word.toLowerCase());
  const choices = name === undefined
    ? NAMES
    : COMMANDS[SHORT_NAMES.get(name) ?? name]?.suggest?.(session, rest) ?? [];
  return [choices.filter((choice) => choice.toLowerCase().startsWith(last.toLowerCase())), last];
}

function nameOf(word: string): string {
  return SHORT_NAMES.get(word.toLowerCase()) ?? chooseName("command", word, NAMES);
}

function helpFor(name: string): string {
  const { usage = "", summary } = COMMANDS[name];
  return `${`${name} ${usage}`.padEnd(USAGE_COLUMNS)}${summary}`;
}

/** Double quotes keep spaces, with the escapes of JSON. A word that starts with `#` ends the line. */
function splitWords(line: string): string[] {
  const words = line.match(/(?:"(?:[^"\\]|\\.)*"|\S)+/g) ?? [];
  const comment = words.findIndex((word) => word.startsWith("#"));
  return words.slice(0, comment < 0 ? undefined : comment)
    .map((word) => word.replace(/"(?:[^"\\]|\\.)*"/g, unquote));
}

function unquote(quoted: string): string {
  const text = parseJson(quoted);
  if (typeof text === "string") return text;
  throw new UsageError(`${quote(quoted)} has an escape that JSON lacks`);
}
