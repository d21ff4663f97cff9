/** XML as protocols use it: elements, attributes and text, with no DTD. */

// Deferred: the parser is slow to set up, and a device may run for good without reading any XML.
import defer * as library from "fast-xml-parser";
import { Malformed } from "./malformed.ts";

const DEFAULT_MAX_CHARACTERS = 1024 * 1024;
const MAX_DEPTH = 32;

const ENTITIES = new Map([["lt", "<"], ["gt", ">"], ["amp", "&"], ["quot", '"'], ["apos", "'"]]);
const REFERENCE = /&([^&;]*);/g;
/** The characters that XML 1.0 cannot carry, even as a reference. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const NEEDS_REFERENCE = /[<>&"]|[^\t\n\x20-\x7e]/gu;

export interface XmlElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly XmlElement[];
  /** The text directly inside, with its white space. */
  readonly text: string;
}

/** What the parser gives in document order: one key names the node, and ":@" its attributes. */
type ParsedNode = Record<string, unknown>;

/** Gives the root element. */
export function parseXml(
  source: string,
  maxCharacters = DEFAULT_MAX_CHARACTERS,
): XmlElement | Malformed {
  if (source.length > maxCharacters) {
    return new Malformed(`the XML is over ${maxCharacters} characters`);
  }
  if (/<!(DOCTYPE|ENTITY)/i.test(source)) {
    return new Malformed("the XML declares a DOCTYPE or an entity");
  }
  const verdict = library.XMLValidator.validate(source);
  if (verdict !== true) {
    return new Malformed(`the XML is broken at line ${verdict.err.line}: ${verdict.err.msg}`);
  }
  try {
    const { children } = toElement("", createParser().parse(source), {}, 0);
    return children.length === 1 ? children[0] : new Malformed("the XML needs one root element");
  } catch (error) {
    return new Malformed(`the XML cannot be read: ${(error as Error).message}`);
  }
}

export function childNamed(parent: XmlElement, name: string): XmlElement | undefined {
  return parent.children.find((child) => child.name === name);
}

/** The text of a child, without the white space around it. */
export function childText(parent: XmlElement, name: string): string | undefined {
  return childNamed(parent, name)?.text.trim();
}

/** The result is ASCII, so it suits any declared encoding. What XML forbids becomes U+FFFD. */
export function escapeXml(text: string): string {
  return text
    .replace(FORBIDDEN, "\ufffd")
    .replace(NEEDS_REFERENCE, (character) => `&#${character.codePointAt(0)};`);
}

/** Each key is an element that holds text or more elements. An undefined one is left out. */
export interface XmlContent {
  readonly [name: string]: string | number | XmlContent | undefined;
}

export function formatXml(content: XmlContent): string {
  let xml = "";
  for (const [name, value] of Object.entries(content)) {
    if (value === undefined) continue;
    const inside = typeof value === "object" ? formatXml(value) : escapeXml(String(value));
    xml += `<${name}>${inside}</${name}>`;
  }
  return xml;
}

function createParser(): library.XMLParser {
  return new library.XMLParser({
    preserveOrder: true,
    ignoreAttributes: false,
    attributeNamePrefix: "",
    ignoreDeclaration: true,
    ignorePiTags: true,
    cdataPropName: "#cdata",
    parseTagValue: false,
    trimValues: false,
    processEntities: false,
    maxNestedTags: MAX_DEPTH,
  });
}

function toElement(name: string, nodes: ParsedNode[], raw: object, depth: number): XmlElement {
  if (depth > MAX_DEPTH) throw new RangeError(`elements nest over ${MAX_DEPTH} deep`);
  const children: XmlElement[] = [];
  let text = "";
  for (const { ":@": attributes = {}, ...node } of nodes) {
    const [[key, value]] = Object.entries(node);
    if (key === "#text") text += resolveReferences(value as string);
    else if (key === "#cdata") text += (value as ParsedNode[])[0]?.["#text"] ?? "";
    else children.push(toElement(key, value as ParsedNode[], attributes as object, depth + 1));
  }
  const attributes = Object.entries(raw).map(([key, value]) => [key, resolveReferences(value)]);
  return { name, attributes: Object.fromEntries(attributes), children, text };
}

function resolveReferences(text: string): string {
  return text.replace(REFERENCE, (reference, name: string) => {
    if (/^#(\d+|x[\da-fA-F]+)$/.test(name)) {
      return String.fromCodePoint(Number(`0${name.slice(1)}`));
    }
    const character = ENTITIES.get(name);
    if (character === undefined) throw new RangeError(`${reference} is not a known entity`);
    return character;
  });
}
