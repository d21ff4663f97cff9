/** Deeper than any protocol here goes, and shallow enough for code that recurses. */
export const MAX_JSON_DEPTH = 64;

/** Gives undefined for text that is not JSON, or is nested too deeply. */
export function parseJson(text: string): unknown {
  if (nestingOf(text) > MAX_JSON_DEPTH) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** How deep the brackets go, found without parsing. */
export function nestingOf(text: string): number {
  let depth = 0;
  let deepest = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === "\\" ? 1 : 0;
    else if (character === "[" || character === "{") deepest = Math.max(deepest, ++depth);
    else if (character === "]" || character === "}") depth--;
  }
  return deepest;
}
