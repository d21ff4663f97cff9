import assert from "node:assert/strict";
import { GraphQLError } from "graphql";
import { GraphqlService, MAX_CACHED_DOCUMENTS } from "../../../bus/net/graphql/service.ts";

function serviceOf(value) {
  const service = new GraphqlService("type Query { value: Int }", { value });
  return (query) => service.execute({ query });
}

Deno.test("a document is parsed again only once it is the least recently used", () => {
  const parsed = new Set();
  const execute = serviceOf((_arguments, _context, { operation }) => parsed.add(operation).size);
  const parsesAfter = (name) => execute(`query ${name} { value }`).data.value;
  parsesAfter("Rare");
  for (let other = 1; other < MAX_CACHED_DOCUMENTS; other++) {
    parsesAfter("Frequent");
    parsesAfter(`Other${other}`);
  }
  const { size } = parsed;
  assert.deepEqual([parsesAfter("Frequent"), parsesAfter("Rare")], [size, size + 1]);
});

Deno.test("a resolver's refusal is an answer, and its exception is not", () => {
  assert.equal(serviceOf(() => new GraphQLError("no"))("{ value }").errors[0].message, "no");
  assert.throws(() => serviceOf(() => null.length)("{ value }"), TypeError);
});
