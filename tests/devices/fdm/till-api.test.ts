import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { buildClientSchema, getIntrospectionQuery } from "graphql";
import { MUTATION_NAMES } from "../../../devices/fdm/mutations.ts";
import { TILL_CONNECTOR } from "../../../devices/fdm/till-api.ts";
import { codesOf, exampleData, openTill, signingQuery } from "./till.ts";

const variables = { data: exampleData("signSale") };
const SALE = JSON.stringify({ query: signingQuery("signSale"), variables });
const times = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join(" ");

/** A document that signs a sale, with more inside its result and after it. */
function saleWith(selections, rest = "") {
  const query = `mutation ($data: SaleInput!) { signSale(data: $data) { ${selections} } } ${rest}`;
  return JSON.stringify({ query, variables });
}

/** JSON as GraphQL writes it. The examples' strings in capitals are enums, bar those with digits. */
function literal(value) {
  return JSON.stringify(value).replace(/"(\w+)":/g, "$1:").replace(/"([A-Z_]+)"/g, "$1");
}

Deno.test("the standard introspection query rebuilds the schema", async () => {
  await using till = await openTill();
  const { data, errors } = await till.ask(getIntrospectionQuery({
    specifiedByUrl: true,
    directiveIsRepeatable: true,
    schemaDescription: true,
    inputValueDeprecation: true,
    oneOf: true,
  }));
  assert.equal(errors, undefined);
  assert.deepEqual(
    Object.keys(buildClientSchema(data).getMutationType().getFields()),
    MUTATION_NAMES,
  );
});

Deno.test("the paths and habits of real clients are served", async () => {
  await using till = await openTill();
  const habits = [
    [SALE, { path: "/graphql/" }],
    [SALE, { path: "//GraphQL?op=Sign" }],
    [SALE, { path: "/FDM01000001/graphql", headers: { authorization: "FDM abc=" } }],
    [SALE, { headers: { "content-type": "Application/JSON; charset=UTF-8" } }],
    [`\ufeff${SALE}\r\n`],
    [JSON.stringify({ ...JSON.parse(SALE), operationName: "", extensions: {} })],
  ];
  for (const habit of habits) {
    assert.equal((await till.post(...habit)).data.signResult.fdmRef.totalCounter, 1);
  }
  assert.deepEqual((await till.ask("{device{id}}", null)).data, { device: { id: "FDM01000001" } });
});

Deno.test("a sale of 1,000 lines may be written in the document itself", async () => {
  await using till = await openTill();
  const [line] = variables.data.transaction.transactionLines;
  const transaction = {
    transactionLines: Array(1000).fill(line),
    transactionTotal: 1000 * line.lineTotal,
  };
  const data = literal({ ...variables.data, transaction });
  const answer = await till.ask(`mutation { signSale(data: ${data}) { vatCalc { totalAmount } } }`);
  assert.deepEqual(answer.data.signSale.vatCalc, [{ totalAmount: transaction.transactionTotal }]);
});

Deno.test("a shared secret must be proved over the date and the body", async () => {
  await using till = await openTill({ "shared-secret": "sesame" });
  const date = "Mon, 02 Mar 2026 08:00:00 GMT";
  const authorization = `FDM ${
    createHash("sha1").update(`POST${date}sesame${SALE}`).digest("base64")
  }`;
  const headers = { date, authorization };
  for (
    const { status, errors } of [await till.post(SALE), await till.post(`${SALE} `, { headers })]
  ) {
    assert.deepEqual([status, codesOf(errors)], [401, ["UNAUTHORIZED"]]);
  }
  assert.equal((await till.post(SALE, { headers })).data.signResult.fdmRef.totalCounter, 1);
});

Deno.test("the attachment's refusals have the module's codes", () => {
  const errors = [401, 413, 503].flatMap((status) =>
    JSON.parse(TILL_CONNECTOR.wordRefusal(status, "why").body).errors
  );
  assert.deepEqual(codesOf(errors), ["UNAUTHORIZED", "INVALID_REQUEST", "INTERNAL_ERROR"]);
});

Deno.test("a bad request is refused with its cause, and moves no counter", async () => {
  const doubling = times(40, (n) => `fragment F${n} on SignResult { ...F${n + 1} ...F${n + 1} }`);
  const deepening = times(40, (n) => `fragment F${n} on SignResult { fdmRef { ...F${n + 1} } }`);
  const body = (query) => JSON.stringify({ query });
  const cases = [
    [404, /nothing at "\/api"; try POST \/graphql/, SALE, { path: "/api" }],
    [405, /takes POST, not "GET"/, SALE, { method: "GET" }],
    [415, /application\/json, not "text\/plain"/, SALE, {
      headers: { "content-type": "text/plain" },
    }],
    [400, /not valid JSON/, SALE.slice(0, -1)],
    [400, /not valid JSON/, ""],
    [400, /not UTF-8/, Uint8Array.of(0x22, 0xe9, 0x22)],
    [400, /one JSON object/, `[${SALE}]`],
    [400, /nested more than 64/, "[".repeat(100_000)],
    [400, /needs a "query"/, "{}"],
    [400, /"variables" must be/, '{"query": "", "variables": 1}'],
    [400, /"operationName" must be/, '{"query": "", "operationName": 1}'],
    [200, /Syntax Error/, saleWith("{")],
    [200, /Cannot query field "nothing"/, saleWith("nothing")],
    [200, /provide operation name/, body("query A { __typename } query B { __typename }")],
    [200, /subscription/, body("subscription { status }")],
    [200, /"posId" of required type/, SALE.replace(/"posId":"\w+",/, "")],
    [200, /at "data.language"/, SALE.replace('"EN"', '"XX"')],
    [
      200,
      /cannot represent/,
      SALE.replace(/"posFiscalTicketNo":\d+/, `"posFiscalTicketNo":"${"9".repeat(100_000)}x"`),
    ],
    [
      200,
      /unitPrice/,
      body(
        `mutation { signSale(data: ${
          literal(variables.data).replace(/unitPrice:[\d.]+/, "unitPrice:1e999")
        }) { posId } }`,
      ),
    ],
    [200, /32 levels/, saleWith("a {".repeat(10_000))],
    [200, /32 levels/, body(`{ status(language: ${"[".repeat(10_000)}`)],
    [200, /32 levels/, saleWith("...F0", deepening)],
    [200, /60000 tokens/, saleWith("posId ".repeat(100_000))],
    [200, /200 aliases/, saleWith(times(1000, (n) => `a${n}: posId`))],
    [200, /16 selections of the same/, saleWith("posId ".repeat(1000))],
    [200, /4000 selections/, saleWith("...F0", doubling)],
    [200, /4000 selections/, saleWith("posId", doubling)],
    [200, /within itself/, saleWith("...F", "fragment F on SignResult { posId ...F }")],
    [200, /100 operations and fragments/, body(times(200, (n) => `query Q${n} { __typename }`))],
    [200, /100 arguments/, body(`{ status(${"language: EN\n".repeat(1000)}) { initialized } }`)],
    [200, /32 top-level/, body(`{ ${times(33, (n) => `a${n}: __typename`)} }`)],
    [
      200,
      /introspection depth/,
      body(`{ __schema { types { ${"fields { type { ".repeat(4)} name ${"} } ".repeat(5)} }`),
    ],
  ];
  await using till = await openTill();
  for (const [expected, cause, ...request] of cases) {
    const { status, errors: [error] } = await till.post(...request);
    assert.match(error.message, cause);
    assert.ok(error.message.length < 500);
    assert.deepEqual([status, error.extensions.code], [expected, "INVALID_REQUEST"]);
    assert.ok(till.notes.includes(error.message));
  }
  assert.deepEqual([till.inspect().counters.total, till.inspect().buffer.unsent], [0, 0]);
});

Deno.test("a large variable may be used twice, but not be multiplied", async () => {
  await using fdm = await openTill();
  const [line] = exampleData("signSale").transaction.transactionLines;
  const large = { ...line, subProducts: Array(500).fill(line.mainProduct) };
  const sale = (lines) =>
    `signSale(data: { language: EN, vatNo: "", estNo: "", posId: "", posFiscalTicketNo: 1
      posDateTime: "", posSwVersion: "", deviceId: "", bookingPeriodId: "", bookingDate: ""
      ticketMedium: NONE, employeeId: "", financials: []
      transaction: { transactionTotal: 0, transactionLines: [${lines}] } }) { posId }`;
  const refusal = async (body, fallback = "") => {
    const query = `mutation($l: TransactionLineInput! ${fallback}) ${body}`;
    return (await fdm.ask(query, fallback ? {} : { l: large })).errors[0].message;
  };
  const limit = /over the limit of 1048576 characters in repeated variables/;
  assert.match(await refusal(`{ ${sale("$l $l")} }`), /vatNo/);
  assert.match(await refusal(`{ ${sale("$l ".repeat(100))} }`), limit);
  assert.match(await refusal(`{ ${sale("$#\nl ".repeat(100))} }`), limit);
  assert.match(
    await refusal(`{ ...F } fragment F on Mutation { ${sale("$l ".repeat(100))} }`),
    limit,
  );
  const fallback = `= { lineType: SINGLE_PRODUCT, lineTotal: 0, mainProduct: {
    productId: "${"x".repeat(20_000)}", productName: "", departmentId: "", departmentName: ""
    quantity: 1, quantityType: PIECE, unitPrice: 0, vats: [] } }`;
  assert.match(await refusal(`{ ${sale("$l ".repeat(100))} }`, fallback), limit);
});
