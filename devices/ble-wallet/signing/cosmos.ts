/** The sign documents of the Cosmos SDK: Protocol Buffers (direct mode) and Amino JSON. */
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { valuesOf } from "./protobuf.ts";
import {
  allOf,
  asObject,
  checkRecipients,
  isJson,
  readHex,
  readJson,
  type Request,
  unpack,
} from "./request.ts";

/** Paths of field numbers: to the messages in a document, and to the two halves of each. */
const Path = { messages: [1, 1], type: [1], value: [2] } as const;
/** The path to the recipients in each kind of message that has some. */
const RECIPIENT_PATHS: ReadonlyMap<string, readonly number[]> = new Map([
  ["/cosmos.bank.v1beta1.MsgSend", [2]],
  ["/cosmos.bank.v1beta1.MsgMultiSend", [2, 1]],
  ["/ibc.applications.transfer.v1.MsgTransfer", [5]],
]);

export function signCosmos(request: Request): Uint8Array | Malformed {
  const document = isJson(request.data) ? encodeUtf8(request.data) : readHex(request.data);
  if (document instanceof Malformed) return document;
  const text = decodeUtf8(document);
  const recipients = isJson(text) ? aminoRecipients(text) : directRecipients(document);
  if (recipients instanceof Malformed) return recipients;
  return checkRecipients(recipients, request, (address) => address.toLowerCase()) ??
    secp256k1.sign(document, request.account.secret);
}

function aminoRecipients(text: string): string[] | Malformed {
  const json = readJson(text);
  if (json instanceof Malformed) return json;
  if (!Array.isArray(json.msgs) || json.msgs.length === 0) {
    return new Malformed("the sign document has no msgs");
  }
  return json.msgs.flatMap((message) => {
    const value = asObject(asObject(message).value);
    const outputs = Array.isArray(value.outputs) ? value.outputs : [];
    return [value.to_address, value.receiver, ...outputs.map((output) => asObject(output).address)];
  }).filter((address) => typeof address === "string");
}

function directRecipients(document: Uint8Array): string[] | Malformed {
  const messages = follow([document], Path.messages);
  if (messages instanceof Malformed) return messages;
  if (messages.length === 0) return new Malformed("the sign document has no messages");
  const recipients = allOf(messages.map(messageRecipients));
  return recipients instanceof Malformed ? recipients : recipients.flat().map(decodeUtf8);
}

function messageRecipients(message: Uint8Array): Uint8Array[] | Malformed {
  const types = follow([message], Path.type);
  if (types instanceof Malformed) return types;
  if (types.length !== 1) return new Malformed("a message must name one type");
  const path = RECIPIENT_PATHS.get(decodeUtf8(types[0]));
  return path ? follow([message], [...Path.value, ...path]) : [];
}

/** Every value that a path of field numbers leads to. */
function follow(messages: Uint8Array[], path: readonly number[]): Uint8Array[] | Malformed {
  if (path.length === 0) return messages;
  const values = allOf(messages.map((bytes) => unpack(valuesOf(path[0]), bytes, "a SignDoc")));
  return values instanceof Malformed ? values : follow(values.flat(), path.slice(1));
}
