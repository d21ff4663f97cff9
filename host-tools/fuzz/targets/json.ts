/** Routes, JSON bodies and the limits on GraphQL, with a module behind them that signs nothing. */

import { bodyOffset, decodeMessage, encodeMessage } from "../../../bus/message.ts";
import { isJsonObject } from "../../../bus/net/api.ts";
import { LIMITS } from "../../../bus/net/graphql/limits.ts";
import type { HttpResponse, RequestHead } from "../../../bus/net/http.ts";
import { device } from "../../../devices/fdm/mod.ts";
import { MAX_JSON_DEPTH, parseJson } from "../../../firmware/codec/json.ts";
import { decodeUtf8, encodeUtf8 } from "../../../firmware/codec/text.ts";
import { ENDPOINT } from "../../drivers/fdm/client.ts";
import { exercise } from "../../drivers/fdm/exercise.ts";
import type { Action, Case } from "../case.ts";
import type { Dice } from "../dice.ts";
import type { FuzzTarget } from "../target.ts";
import { HttpHarness, tamperWithRequest } from "./http.ts";

const ONE_IN_BY_QUERY = 3;
const TOKEN = /\.\.\.|\$?\w+|"[^"]*"|\S/g;
const MAX_RUN_TOKENS = 6;
const COPIES = [0, 2, LIMITS.repeats + 1, LIMITS.depth + 1, LIMITS.aliases + 1];
const GIST_WORDS = 10;
const DOUBLINGS = Math.floor(Math.log2(LIMITS.selections)) - 1;
const USES = LIMITS.rootFields;

const QUERIES = [
  { query: "{ device { id } }" },
  { query: '{ __type(name: "Query") { fields { name type { ofType { ofType { name } } } } } }' },
  {
    query: "query A($l: Language! = EN) { a: status(language: $l) { ...F } " +
      "b: status(language: $l) { ... on FdmStatus { initialized } } } " +
      "query B { __typename } fragment F on FdmStatus { initialized @skip(if: false) }",
    variables: { l: "NL" },
    operationName: "A",
  },
  { query: "query($a: String!) { __type(name: [$a, $a, { b: $a }]) { name } } # $a" },
  { query: "{ ...F } fragment F on Query { __typename ...G } fragment G on Query { ...F }" },
];

/** Each is so near a limit that a small change takes it to the other side. */
const AT_THE_LIMITS = [
  `{ ${numbered(LIMITS.rootFields, (n) => `a${n}: __typename`)} }`,
  `{ device { ${numbered(LIMITS.aliases, (n) => `a${n}: id`)} } }`,
  `{ device { ${"id ".repeat(LIMITS.repeats)}} }`,
  `{ device(${numbered(LIMITS.arguments, (n) => `a${n}: 1`)}) { id } }`,
  numbered(LIMITS.definitions, (n) => `query Q${n} { __typename }`),
  "{ a ".repeat(LIMITS.depth) + "}".repeat(LIMITS.depth),
  `{ ...F0 } ${
    numbered(DOUBLINGS, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)
  }`,
  `query($a: String = "${"a".repeat(LIMITS.copies / (USES - 1))}") ` +
  `{ ${numbered(USES, (n) => `a${n}: __type(name: $a) { name }`)} }`,
];

export const target: FuzzTarget = {
  device,
  exercise: { tour: exercise.tour, ping: exercise.ping },
  charts: [],
  seeds,
  connect: ({ board }, malformed) => new GraphqlHarness(board, malformed),
  tamper: (frame, dice, donor) =>
    dice.oneIn(ONE_IN_BY_QUERY) && tamperWithQuery(frame, dice) ||
    tamperWithRequest(frame, dice, donor),
  payloadOffset: bodyOffset,
};

class GraphqlHarness extends HttpHarness {
  protected override judge(response: HttpResponse): void {
    super.judge(response);
    const answer = parseJson(decodeUtf8(response.body));
    const { data, errors } = isJsonObject(answer) ? answer : {} as Record<string, unknown>;
    const message = Array.isArray(errors) ? errors[0]?.message : undefined;
    // These layers have no charts, so it is a new kind of refusal that marks an input as new.
    if (typeof message === "string") this.board.observers.status(gistOf(message));
    else if (errors !== undefined || !isJsonObject(data)) {
      this.malformed("an answer has neither data nor an error with a message");
    }
  }
}

/** The words before the first that could have come from the request. */
function gistOf(message: string): string {
  return message.split(/["']|U\+/, 1)[0].split(" ", GIST_WORDS).join(" ");
}

function seeds(): Case[] {
  const [simplest] = QUERIES;
  const plain = JSON.stringify(simplest);
  const utf16 = Uint8Array.from([...plain].flatMap((letter) => [letter.charCodeAt(0), 0]));
  const deepest = JSON.parse("[".repeat(MAX_JSON_DEPTH - 2) + "]".repeat(MAX_JSON_DEPTH - 2));
  return [
    QUERIES.map(postJson),
    [post(encodeUtf8(`\ufeff${plain}\r\n`)), post(utf16), post(encodeUtf8(plain), "/a/graphql")],
    [postJson({ ...simplest, variables: { deepest, awkward: '\\"[{' } })],
    AT_THE_LIMITS.map((query) => postJson({ query })),
  ];
}

/** Drops or repeats a run of tokens. Each copy may have names of its own. */
function tamperWithQuery(frame: Uint8Array, dice: Dice): Uint8Array | undefined {
  const { body, ...head } = decodeMessage<RequestHead>(frame);
  const request = parseJson(decodeUtf8(body));
  if (!isJsonObject(request) || typeof request.query !== "string") return undefined;
  const tokens: string[] = request.query.match(TOKEN) ?? [];
  const at = dice.below(tokens.length);
  const run = tokens.splice(at, 1 + dice.below(MAX_RUN_TOKENS)).join(" ");
  const renamed = dice.oneIn(2);
  const copies = numbered(dice.pick(COPIES), (n) => renamed ? run.replace(/\w+/, `$&_${n}`) : run);
  const query = tokens.toSpliced(at, 0, copies).join(" ");
  return encodeMessage(head, encodeUtf8(JSON.stringify({ ...request, query })));
}

function numbered(length: number, text: (index: number) => string): string {
  return Array.from({ length }, (_, index) => text(index)).join(" ");
}

function postJson(request: object): Action {
  return post(encodeUtf8(JSON.stringify(request)));
}

function post(body: Uint8Array, url: string = ENDPOINT.url): Action {
  return { send: encodeMessage({ id: 1, ...ENDPOINT, url }, body) };
}
