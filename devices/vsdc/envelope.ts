/** The message of 24.5, between a till and the device and between the device and the authority. */

import { Malformed } from "../../firmware/codec/malformed.ts";
import { decodeTextFile } from "../../firmware/codec/text.ts";
import { escapeXml, formatXml, parseXml, type XmlElement } from "../../firmware/codec/xml.ts";
import { quote } from "../../firmware/suggest.ts";
import { Refusal } from "../sdc/protocol.ts";
import type { Row } from "./rows.ts";

export const XML_TYPE = "application/xml; charset=utf-8";
/** The code for "no error, no warning" (24.7.1). */
export const PASSED = "P00";

const DECLARATION = /^\s*<\?xml\s[^>]*>/;
const MAX_REASON_CHARACTERS = 300;

export type Data = string | readonly Row[];

export interface Envelope {
  readonly tin: string;
  readonly command: string;
  /** Text for the commands of 24.7, and rows for those of 24.8. */
  readonly data: Data;
  /** P or E, in an answer. */
  readonly status?: string;
  /** Ours: the reason for an error. */
  readonly message?: string;
  /** Ours: how much of a table the device has had from the authority. */
  readonly cursor?: string;
  /** It has no root element, which is how 24.5 prints it. */
  readonly bare?: boolean;
}

/** Tags may be in any letter case, and the root may have any name or be left out. */
export function parseEnvelope(body: Uint8Array, maxCharacters?: number): Envelope | Malformed {
  const text = decodeTextFile(body);
  if (text === undefined) return new Malformed("the body is not UTF-8 or UTF-16");
  const outer = parseXml(`<body>${text.replace(DECLARATION, "")}</body>`, maxCharacters);
  if (outer instanceof Malformed) {
    return new Malformed(outer.reason.slice(0, MAX_REASON_CHARACTERS));
  }
  const bare = outer.children.length !== 1;
  const parts = byName(bare ? outer : outer.children[0]);
  if (parts instanceof Malformed) return parts;
  const [tin, command, status, message, cursor] = ["TIN", "CMD", "STATUS", "MESSAGE", "CURSOR"]
    .map((name) => parts.get(name)?.text.trim());
  if (tin === undefined || command === undefined) {
    return new Malformed("a message is <TIN>, <CMD> and <DATA> elements, and needs the first two");
  }
  const data = readData(parts.get("DATA"));
  if (data instanceof Malformed) return data;
  return { tin, command: command.toUpperCase(), data, status, message, cursor, bare };
}

export function formatEnvelope(envelope: Envelope): string {
  const { tin, command, data, status, message, cursor, bare } = envelope;
  const inside = typeof data === "string"
    ? escapeXml(data)
    : data.map((row) => formatXml({ ROW: row })).join("");
  const parts = `${formatXml({ TIN: tin, CMD: command })}<DATA>${inside}</DATA>` +
    formatXml({ STATUS: status, MESSAGE: message, CURSOR: cursor });
  const root = status === undefined ? "REQUEST" : "RESPONSE";
  return bare ? `${parts}\n` : `<${root}>${parts}</${root}>\n`;
}

/** The parts of an answer that say how the command went. */
export function outcomeOf(answer: Data | Refusal): Pick<Envelope, "data" | "status" | "message"> {
  if (!(answer instanceof Refusal)) return { data: answer, status: "P" };
  return { data: `E${answer.code}`, status: "E", message: answer.reason };
}

/** The reverse of `outcomeOf`. */
export function answerIn({ data, status, message }: Envelope): Data | Refusal | Malformed {
  if (status === "P") return data;
  if (status === "E" && typeof data === "string" && /^E\d\d$/.test(data)) {
    return new Refusal(Number(data.slice(1)), message?.slice(0, MAX_REASON_CHARACTERS) ?? "");
  }
  return new Malformed("the answer has neither status P nor an error code");
}

/** An empty DATA is no rows. */
export function rowsIn(data: Data): readonly Row[] | Malformed {
  if (typeof data !== "string") return data;
  return data.trim() === "" ? [] : new Malformed(`DATA must hold rows, not ${quote(data)}`);
}

/** A single row's tags may stand straight in DATA. */
function readData(element: XmlElement | undefined): Data | Malformed {
  if (element === undefined) return "";
  const { children, text } = element;
  if (children.length === 0) return text;
  if (text.trim() !== "") return new Malformed("DATA holds both text and elements");
  const wrapped = children.every(({ name }) => name.toUpperCase() === "ROW");
  const rows = (wrapped ? children : [element]).map(readRow);
  return rows.find((row) => row instanceof Malformed) ?? rows as Row[];
}

function readRow(element: XmlElement): Row | Malformed {
  const tags = byName(element);
  if (tags instanceof Malformed) return tags;
  const nested = element.children.find(({ children }) => children.length > 0);
  if (nested) return new Malformed(`${quote(nested.name)} must hold text, not elements`);
  return Object.fromEntries(element.children.map(({ name, text }) => [name, text]));
}

function byName({ children }: XmlElement): Map<string, XmlElement> | Malformed {
  const found = new Map<string, XmlElement>();
  for (const child of children) {
    const name = child.name.toUpperCase();
    if (found.has(name)) return new Malformed(`${quote(child.name)} is given twice`);
    found.set(name, child);
  }
  return found;
}
