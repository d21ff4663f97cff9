import assert from "node:assert/strict";
import { buildSchema, graphqlSync, validateSchema } from "graphql";
import { MUTATION_NAMES } from "../../../devices/fdm/mutations.ts";
import { SCHEMA } from "../../../devices/fdm/schema.ts";
import { findViolation } from "../../../devices/fdm/validation/mod.ts";
import { exampleRequest } from "./examples.ts";

const schema = buildSchema(SCHEMA);

Deno.test("the schema is valid, with fifteen mutations and thirty codes", () => {
  assert.deepEqual(validateSchema(schema), []);
  assert.equal(Object.keys(schema.getMutationType().getFields()).length, 15);
  assert.equal(schema.getType("Code").getValues().length, 30);
});

Deno.test("result types have their official names, which fragments and __typename use", () => {
  const typeOf = (type, field) => String(schema.getType(type).getFields()[field].type);
  assert.equal(typeOf("Query", "status"), "FdmStatus!");
  assert.equal(typeOf("FdmStatus", "device"), "Device!");
  assert.equal(typeOf("SignResult", "warnings"), "[MessageItem!]");
  assert.equal(typeOf("MessageItem", "extensions"), "ExtensionItem!");
});

Deno.test("each mutation's example fits the schema and breaks no rule", () => {
  for (const mutation of MUTATION_NAMES) {
    const { query, variables } = exampleRequest(mutation);
    const violations = [];
    const rootValue = {
      [mutation]: ({ data }) => void violations.push(findViolation(mutation, data)),
    };
    const { errors } = graphqlSync({ schema, source: query, variableValues: variables, rootValue });
    assert.deepEqual([errors, violations], [undefined, [undefined]], mutation);
  }
});
