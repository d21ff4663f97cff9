import { MAX_JSON_DEPTH } from "../../firmware/codec/json.ts";
import { Malformed } from "../../firmware/codec/malformed.ts";
import { isObject, listOf, satisfying, type Shape, textIn } from "../../firmware/codec/shape.ts";
import { encodeUtf8 } from "../../firmware/codec/text.ts";
import { matching, TEXT } from "../../firmware/fields.ts";
import { isPeerAddress } from "./addresses.ts";
import { canonicalJson, parseExactJson } from "./json.ts";
import { ERROR_NAMES, type ErrorName } from "./rejection.ts";
import { counted, HASH, LABEL, typed } from "./shapes.ts";

/** The protocol sets no limit. This fits a block of 3,900 transactions, or 1,100 inputs. */
export const MAX_MESSAGE_BYTES = 256 * 1024;
export const MAX_LISTED_PEERS = 30;

export type Message =
  | { readonly type: "hello"; readonly version: string; readonly agent: string }
  | { readonly type: "error"; readonly name: ErrorName; readonly msg: string }
  | { readonly type: "peers"; readonly peers: readonly string[] }
  | { readonly type: "getobject"; readonly objectid: string }
  | { readonly type: "ihaveobject"; readonly objectid: string }
  | { readonly type: "object"; readonly object: unknown }
  | { readonly type: "chaintip"; readonly blockid: string }
  | { readonly type: "mempool"; readonly txids: readonly string[] }
  | { readonly type: "getpeers" | "getchaintip" | "getmempool" };

export const HELLO: Message = { type: "hello", version: "0.10.0", agent: "Solderless" };

const PEER = satisfying(
  "HOST:PORT, with an IPv4 address or a dotted name",
  (value) => typeof value === "string" && isPeerAddress(value),
);
const ERROR_NAME = satisfying(
  "one of the protocol's error names",
  (value) => ERROR_NAMES.some((name) => name === value),
);

const MEMBERS: Readonly<Record<Message["type"], Record<string, Shape>>> = {
  hello: { version: textIn(matching(/^0\.10\.\d$/, "0.10.0 to 0.10.9")), agent: textIn(LABEL) },
  error: { name: ERROR_NAME, msg: textIn(TEXT) },
  getpeers: {},
  peers: { peers: counted(`at most ${MAX_LISTED_PEERS} entries`, 0, MAX_LISTED_PEERS, PEER) },
  getobject: { objectid: HASH },
  ihaveobject: { objectid: HASH },
  // Its inside is judged later, since whatever waits for a malformed object must hear of it.
  object: { object: satisfying("an object", isObject) },
  getchaintip: {},
  chaintip: { blockid: HASH },
  getmempool: {},
  mempool: { txids: listOf(HASH) },
};

const SHAPES: ReadonlyMap<unknown, Shape> = new Map(
  Object.entries(MEMBERS).map(([type, members]) => [type, typed(type, members)]),
);

export function parseMessage(line: string): Message | Malformed {
  const value = parseExactJson(line);
  if (!isObject(value)) {
    return new Malformed(`a message must be a JSON object, at most ${MAX_JSON_DEPTH} levels deep`);
  }
  const shape = SHAPES.get(value.type);
  if (!shape) return new Malformed(`type must be one of ${[...SHAPES.keys()].join(", ")}`);
  const fault = shape(value, String(value.type));
  return fault === undefined ? value as Message : new Malformed(fault);
}

export function encodeLine(message: Message): Uint8Array {
  return encodeUtf8(`${canonicalJson(message)}\n`);
}
