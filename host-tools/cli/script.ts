import { parseHex } from "../../firmware/codec/hex.ts";
import { parseJson } from "../../firmware/codec/json.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { UsageError } from "../../firmware/errors.ts";
import { quote } from "../../firmware/suggest.ts";

export interface ScriptLine {
  readonly line: number;
  readonly request: Uint8Array | "reset";
}

/**
 * The format of pcsc-tools' `scriptor`: a frame a line in hex, `reset` or `exit`. `#` starts a
 * comment, and a backslash continues a line. A frame may also be text, as a JSON string. All is
 * checked before anything is sent.
 */
export function parseScript(text: string, path: string): ScriptLine[] {
  const script: ScriptLine[] = [];
  for (const { line, content } of logicalLines(text)) {
    if (/^exit$/i.test(content)) break;
    const request = /^reset$/i.test(content) ? "reset" : parseFrame(content);
    if (request === undefined) {
      const expected = "whole bytes in hex, or text in double quotes";
      throw new UsageError(`${path}, line ${line}: ${quote(content)} is not ${expected}`);
    }
    script.push({ line, request });
  }
  return script;
}

function parseFrame(content: string): Uint8Array | undefined {
  if (!content.startsWith('"')) return parseHex(content);
  const text = parseJson(content);
  return typeof text === "string" ? encodeUtf8(text) : undefined;
}

function* logicalLines(text: string): Generator<{ line: number; content: string }> {
  let content = "";
  let line = 0;
  for (const [index, whole] of text.split("\n").entries()) {
    const part = whole.replace(/("(?:[^"\\]|\\.)*")|#.*/g, "$1").trim();
    if (content === "") line = index + 1;
    content += part.replace(/\\$/, " ");
    if (part === "" || part.endsWith("\\")) continue;
    yield { line, content };
    content = "";
  }
  if (content.trim() !== "") yield { line, content };
}
