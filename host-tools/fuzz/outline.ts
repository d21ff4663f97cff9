/** Where the members of a JSON or XML text lie. Of a broken text it finds those that it can. */

/** A member of an object, an item of a list, or an element. All four are offsets in the text. */
export interface Member {
  readonly start: number;
  readonly valueStart: number;
  readonly valueEnd: number;
  readonly end: number;
}

const JSON_TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|[[\]{}]|[^\s,:"[\]{}]+/gs;
const XML_TAG = /<(\/?)[^<>!?/][^<>]*(?<!\/)>/g;

export function outlineJson(text: string): Member[] {
  const members: Member[] = [];
  const open: Pick<Member, "start" | "valueStart">[] = [];
  let nameStart: number | undefined;
  for (const { 0: token, 1: colon, index } of text.matchAll(JSON_TOKEN)) {
    const end = index + token.length;
    if (colon === undefined && token !== "]" && token !== "}") {
      open.push({ start: nameStart ?? index, valueStart: index });
    }
    nameStart = colon === undefined ? undefined : index;
    if (colon !== undefined || token === "[" || token === "{") continue;
    const begun = open.pop();
    if (begun) members.push({ ...begun, valueEnd: end, end });
  }
  return members;
}

export function outlineXml(text: string): Member[] {
  const members: Member[] = [];
  const open: Pick<Member, "start" | "valueStart">[] = [];
  for (const { 0: tag, 1: slash, index } of text.matchAll(XML_TAG)) {
    const end = index + tag.length;
    if (!slash) open.push({ start: index, valueStart: end });
    else if (open.length > 0) members.push({ ...open.pop()!, valueEnd: index, end });
  }
  return members;
}
