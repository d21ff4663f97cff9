import { parseHex } from "../../firmware/codec/hex.ts";
import { UsageError } from "../../firmware/errors.ts";
import { quote } from "../../firmware/suggest.ts";

export interface ScriptLine {
  readonly line: number;
  readonly bytes: Uint8Array;
}

/** One frame a line, in hex. `#` starts a comment. All is checked before anything is sent. */
export function parseScript(text: string, path: string): ScriptLine[] {
  return text.split("\n").flatMap((whole, index) => {
    const content = whole.replace(/#.*/, "").trim();
    if (content === "") return [];
    const bytes = parseHex(content);
    if (bytes !== undefined) return [{ line: index + 1, bytes }];
    throw new UsageError(`${path}, line ${index + 1}: ${quote(content)} is not whole bytes in hex`);
  });
}
