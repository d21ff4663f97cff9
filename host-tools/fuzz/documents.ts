/** Changes a JSON or XML body one member at a time, so that the change gets past the parser. */

import { parseJson } from "../../firmware/codec/json.ts";
import { decodeUtf8, encodeUtf8 } from "../../firmware/codec/text.ts";
import { escapeXml } from "../../firmware/codec/xml.ts";
import type { Dice } from "./dice.ts";
import { type Member, outlineJson, outlineXml } from "./outline.ts";
import { tamper } from "./tamper.ts";

interface Syntax {
  readonly opening: RegExp;
  readonly separator: string;
  /** One value of each type, and some that only this syntax can spell. */
  readonly values: readonly string[];
  outline(text: string): Member[];
  /** Gives undefined for a value that is not text. */
  readText(value: string): string | undefined;
  writeText(text: string): string;
  nest(value: string, depth: number): string;
}

const SYNTAXES: readonly Syntax[] = [{
  opening: /^\s*[[{]/,
  separator: ",",
  values: ["null", "true", "1", '"1"', "[]", "{}", "[null]", '{"__proto__":{}}', '{"toString":1}'],
  outline: outlineJson,
  readText: (value) => value.startsWith('"') ? parseJson(value) as string | undefined : undefined,
  writeText: (text) => JSON.stringify(text),
  nest: (value, depth) => "[".repeat(depth) + value + "]".repeat(depth),
}, {
  opening: /^\s*</,
  separator: "",
  values: [
    "",
    "1",
    "<a/>",
    "<__proto__/>",
    "<![CDATA[<]]>",
    "<!---->",
    "&#0;",
    "&#x110000;",
    "&a;",
  ],
  outline: outlineXml,
  readText: (value) => value.includes("<") ? undefined : value,
  writeText: escapeXml,
  nest: (value, depth) => "<a>".repeat(depth) + value + "</a>".repeat(depth),
}];

const NUMBERS = [
  ...["0", "-0", "1", "-1", "2", "0.001", "0.005", "1e-7", "255", "65536", "999999999"],
  ...["2147483647", "2147483648", "-2147483649", "9007199254740993", "1e21", "1e308", "-1e400"],
];
const TEXTS = [
  ...["", " ", " a ", "\0", "\r\n", "\x1b[2J", "\ud800", "\u{1f9fe}", "\u202e", "é", "<&\"'\\"],
  ...["__proto__", "constructor", "0000-00-00", "2026-02-30", "9999-12-31T23:59:60+24:00"],
  ...[255, 601, 5000].map((length) => "A".repeat(length)),
];
const OPPOSITES = new Map([["true", "false"], ["false", "true"]]);
/** Either side of the limits that parsers have. */
const COUNTS = [1, 1, 2, 17, 33, 65, 300];
/** A large member is repeated less often. */
const MAX_REPEATED_CHARACTERS = 32 * 1024;
const ONE_IN_BY_BYTES = 5;

/** Any other kind of body is changed by its bytes, as these are now and then. */
export function tamperWithBody(body: Uint8Array, dice: Dice, donor: Uint8Array): Uint8Array {
  const text = decodeUtf8(body);
  const syntax = SYNTAXES.find(({ opening }) => opening.test(text));
  const members = dice.oneIn(ONE_IN_BY_BYTES) ? [] : syntax?.outline(text) ?? [];
  if (members.length === 0) return tamper(body, dice, donor);
  return encodeUtf8(new Editor(syntax!, dice, decodeUtf8(donor)).change(text, dice.pick(members)));
}

class Editor {
  constructor(
    private readonly syntax: Syntax,
    private readonly dice: Dice,
    private readonly donor: string,
  ) {}

  change(text: string, member: Member): string {
    const { start, valueStart, valueEnd, end } = member;
    switch (this.dice.below(8)) {
      case 0:
        return this.join(text.slice(0, start), text.slice(end));
      case 1:
        return text.slice(0, start) + this.repeat(text.slice(start, end)) + text.slice(start);
      default:
        return text.slice(0, valueStart) + this.replace(text.slice(valueStart, valueEnd)) +
          text.slice(valueEnd);
    }
  }

  /** What lay on either side of a member, less the separator that went with it. */
  private join(before: string, after: string): string {
    const { separator } = this.syntax;
    if (after.startsWith(separator)) return before + after.slice(separator.length);
    return (before.endsWith(separator) ? before.slice(0, -separator.length) : before) + after;
  }

  private repeat(member: string): string {
    const room = Math.ceil(MAX_REPEATED_CHARACTERS / member.length);
    return (member + this.syntax.separator).repeat(Math.min(this.dice.pick(COUNTS), room));
  }

  private replace(value: string): string {
    const { syntax, dice } = this;
    switch (dice.below(8)) {
      case 0:
        return dice.pick(syntax.values);
      case 1:
        return syntax.nest(value, dice.pick(COUNTS));
      case 2:
        return this.borrow() ?? value;
      default:
        return OPPOSITES.get(value) ?? this.vary(value);
    }
  }

  /** Another value of the same type, if it is a number or text. */
  private vary(value: string): string {
    const { syntax, dice } = this;
    if (/^-?[\d.]+$/.test(value)) return dice.pick(NUMBERS);
    const text = syntax.readText(value);
    if (text === undefined) return dice.pick(syntax.values);
    if (dice.oneIn(2)) return syntax.writeText(dice.pick(TEXTS));
    return syntax.writeText(decodeUtf8(tamper(encodeUtf8(text), dice, encodeUtf8(this.donor))));
  }

  private borrow(): string | undefined {
    const member: Member | undefined = this.dice.pick(this.syntax.outline(this.donor));
    return member && this.donor.slice(member.valueStart, member.valueEnd);
  }
}
