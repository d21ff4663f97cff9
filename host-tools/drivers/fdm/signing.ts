/** An operation for each mutation. Its arguments are the fields of that mutation's `data`. */

import { type InputValueDefinitionNode, Kind, parse, print } from "graphql";
import { MUTATION_NAMES, type MutationName, MUTATIONS } from "../../../devices/fdm/mutations.ts";
import { SCHEMA } from "../../../devices/fdm/schema.ts";
import {
  BOOLEAN,
  type Field,
  type Fields,
  integer,
  JSON_VALUE,
  TEXT,
} from "../../../firmware/fields.ts";
import { defineOperation, type Operation, type Operations } from "../driver.ts";
import { ask, MESSAGE_FIELDS } from "./client.ts";
import { renderResult, type SignResult } from "./result.ts";
import { SAMPLE_SALE, sampleTill } from "./sample.ts";

const RESULT_FIELDS = `posId posFiscalTicketNo posDateTime terminalId deviceId eventOperation
  fdmRef { fdmId fdmDateTime eventLabel eventCounter totalCounter }
  fdmSwVersion digitalSignature shortSignature verificationUrl bufferCapacityUsed footer
  vatCalc { label rate taxableAmount vatAmount totalAmount outOfScope }
  warnings { ${MESSAGE_FIELDS} } informations { ${MESSAGE_FIELDS} }`;

const GRAPHQL_INT = integer(-(2 ** 31), 2 ** 31 - 1);
const TRAINING = { summary: "sign it as training", format: BOOLEAN, default: "false" };
const INPUTS = parse(SCHEMA).definitions.filter((definition) =>
  definition.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION
);

export const SIGNING: Operations = Object.fromEntries(
  MUTATION_NAMES.map((mutation) => [
    MUTATIONS[mutation].eventOperation.toLowerCase().replaceAll("_", "-"),
    signing(mutation),
  ]),
);

function signing(mutation: MutationName): Operation {
  const { input, label } = MUTATIONS[mutation];
  const query = `mutation($data: ${input}!, $training: Boolean!) {
    ${mutation}(data: $data, isTraining: $training) { ${RESULT_FIELDS} }
  }`;
  const { fields = [] } = INPUTS.find(({ name }) => name.value === input)!;
  const parameters: Fields = {
    ...Object.fromEntries(fields.map((field) => [field.name.value, parameterFor(field)])),
    training: TRAINING,
  };
  return defineOperation({
    summary: `sign an event with the label ${label} (${mutation})`,
    parameters,
    async run(session, { training, ...values }) {
      const given = Object.entries(values).filter(([, value]) => value !== undefined);
      const sample = mutation === "signSale" && values.transaction === undefined;
      const data = {
        ...sampleTill(session.now()),
        ...sample && SAMPLE_SALE,
        ...Object.fromEntries(given),
      };
      const result = await ask(session.port, mutation, { query, variables: { data, training } });
      return result as unknown as SignResult;
    },
    render: renderResult,
  });
}

/** Only the type is checked here, so that the user gets the module's own refusal. */
function parameterFor({ type }: InputValueDefinitionNode): Field {
  const summary = print(type);
  if (summary.includes("Input")) return { summary, format: JSON_VALUE, optional: true };
  return { summary, format: /^Int\b/.test(summary) ? GRAPHQL_INT : TEXT, optional: true };
}
