import { decodeVerificationUrl } from "../../../devices/fdm/verification-url.ts";
import { Malformed } from "../../../firmware/codec/malformed.ts";
import { Failure } from "../../../firmware/errors.ts";
import { JSON_VALUE, oneOf, TEXT } from "../../../firmware/fields.ts";
import { defineOperation, type Driver } from "../driver.ts";
import { ask, MESSAGE_FIELDS, post } from "./client.ts";
import { exportBuffer } from "./export.ts";
import { SIGNING } from "./signing.ts";

const STATUS_QUERY = `query($language: Language!) {
  status(language: $language) {
    device { fdmId fdmSwVersion fdmDateTime bufferCapacityUsed } initialized
    informations { ${MESSAGE_FIELDS} } warnings { ${MESSAGE_FIELDS} } errors { ${MESSAGE_FIELDS} }
  }
}`;

const status = defineOperation({
  summary: "read the module's state, with its warnings and errors",
  parameters: {
    language: { summary: "for the messages", format: oneOf("EN", "NL", "FR", "DE"), default: "EN" },
  },
  run: ({ port }, variables) => ask(port, "status", { query: STATUS_QUERY, variables }),
});

const graphql = defineOperation({
  summary: "send any GraphQL request as it is, and print the whole answer",
  parameters: {
    query: { summary: "the document", format: TEXT },
    variables: { summary: "its variables", format: JSON_VALUE, optional: true },
    operationName: { summary: "which of its operations to run", format: TEXT, optional: true },
  },
  run: ({ port }, request) => post(port, request),
});

const decodeUrl = defineOperation({
  summary: "say which module and event a ticket's verification URL names",
  parameters: { url: { summary: "the URL, or its last 19 characters", format: TEXT } },
  run(_session, { url }) {
    const code = decodeVerificationUrl(url);
    if (code instanceof Malformed) throw new Failure(code.reason);
    return code;
  },
});

export const driver: Driver = {
  operations: { status, ...SIGNING, graphql, export: exportBuffer, "decode-url": decodeUrl },
  loadExercise: () => import("./exercise.ts"),
};
