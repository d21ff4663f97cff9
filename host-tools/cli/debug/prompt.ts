/** Feeds the debugger its commands: from a person at a terminal, or from a script. */

import process from "node:process";
import { createInterface } from "node:readline";
import { guessEncoding } from "../../../firmware/codec/text.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { complete, execute } from "./mod.ts";
import type { Debugger } from "../../debugger/debugger.ts";
import { MAX_INPUT_BYTES } from "../../system/files.ts";
import { printFacts } from "../facts.ts";
import { complain, oneLine, print } from "../terminal.ts";

const PROMPT = "(debug) ";
/** Kept in memory only, since a line may hold a PIN. */
const HISTORY_LINES = 1000;

/** A mistake is only reported. Ctrl-C ends a wait, and an empty line repeats a step. */
export async function converse(session: Debugger, json: boolean): Promise<void> {
  const terminal = createInterface({
    input: process.stdin,
    output: json ? process.stderr : process.stdout,
    prompt: PROMPT,
    historySize: HISTORY_LINES,
    completer(line: string, done: (error: null, result: [string[], string]) => void): void {
      void complete(session, line).then((result) => done(null, result));
    },
  });
  using _closing = { [Symbol.dispose]: () => terminal.close() };
  let [busy, closed] = [false, false];
  terminal.on("SIGINT", () => {
    if (busy) return session.interrupt();
    for (const name of ["e", "u"]) terminal.write("", { ctrl: true, name });
  });
  terminal.on("close", () => {
    closed = true;
    session.interrupt();
  });
  let line = "";
  terminal.prompt();
  for await (const typed of terminal) {
    if (typed.trim() !== "" || !/^\s*(s|b|step|back)\b/i.test(line)) line = typed;
    busy = true;
    try {
      if (!await perform(session, line, json)) return;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      complain(error.message);
    }
    busy = false;
    if (closed) break;
    terminal.prompt();
  }
  // Ctrl-D leaves the cursor after the prompt.
  if (!json) print("");
}

/** Each line of standard input as soon as it comes, since a program may wait for the answer. */
export async function* pipedLines(): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  for await (const chunk of Deno.stdin.readable) {
    decoder ??= new TextDecoder(guessEncoding(chunk));
    const lines = decoder.decode(chunk, { stream: true }).split(/\r\n?|\n/);
    lines[0] = rest + lines[0];
    rest = lines.pop()!;
    if (rest.length > MAX_INPUT_BYTES) throw new UsageError("the input has an endless line");
    yield* lines;
  }
  yield rest;
}

/** Echoes each line, and stops at the first mistake. */
export async function runScript(
  session: Debugger,
  name: string,
  lines: Iterable<string> | AsyncIterable<string>,
  json: boolean,
): Promise<void> {
  let number = 0;
  for await (const line of lines) {
    number++;
    if (/^\s*(#|$)/.test(line)) continue;
    if (!json) print(oneLine(PROMPT + line.trim()));
    try {
      if (!await perform(session, line.trim(), json)) return;
    } catch (error) {
      if (error instanceof Failure) error.message = `${name}, line ${number}: ${error.message}`;
      throw error;
    }
  }
}

/** Says whether to go on. */
async function perform(session: Debugger, command: string, json: boolean): Promise<boolean> {
  const output = await execute(session, command);
  if (output === undefined) return false;
  const { event, index: step } = session.cursor.moment;
  if (json) printFacts({ command, moment: { event: event + 1, step }, output }, true);
  else for (const line of output) print(oneLine(line));
  return true;
}
