import { device } from "../../../devices/fdm/mod.ts";
import { MUTATIONS } from "../../../devices/fdm/mutations.ts";
import { HttpClient } from "../../../host-tools/drivers/http.ts";
import { simulate } from "../../support/simulation.ts";
import { exampleRequest } from "./examples.ts";

const MESSAGE = "message extensions { category code showPos }";
export const RESULT = `posId posFiscalTicketNo posDateTime terminalId deviceId eventOperation
  fdmRef { fdmId fdmDateTime eventLabel eventCounter totalCounter } fdmSwVersion
  digitalSignature shortSignature verificationUrl bufferCapacityUsed footer
  vatCalc { label rate taxableAmount vatAmount totalAmount outOfScope }
  warnings { ${MESSAGE} } informations { ${MESSAGE} }`;

export function exampleData(mutation, changes = {}) {
  return { ...exampleRequest(mutation).variables.data, ...changes };
}

export function signingQuery(mutation) {
  return `mutation Sign($data: ${MUTATIONS[mutation].input}!, $training: Boolean! = false) {
    signResult: ${mutation}(data: $data, isTraining: $training) { ${RESULT} } }`;
}

export const codesOf = (messages) => messages.map(({ extensions }) => extensions.code);

/** A new module, with a till's ways of asking it things, for `await using`. */
export async function openTill(settings, options) {
  const simulation = await simulate(device, settings, options);
  const client = new HttpClient(simulation.port);

  async function post(body, { method = "POST", path = "/graphql", headers } = {}) {
    headers = { "content-type": "application/json", ...headers };
    const response = await client.request(method, path, { headers, body });
    return { ...response, ...JSON.parse(new TextDecoder().decode(response.body)) };
  }
  const ask = (query, variables, more) => post(JSON.stringify({ query, variables, ...more }));

  return Object.assign(simulation, {
    post,
    ask,
    /** Gives the result, or the error in its place. */
    async sign(mutation, changes, training) {
      const variables = { data: exampleData(mutation, changes), training };
      const { data, errors } = await ask(signingQuery(mutation), variables);
      return data?.signResult ?? errors[0];
    },
    async status(language = "EN") {
      const { data } = await ask(`{ status(language: ${language}) { initialized
        device { fdmId fdmSwVersion fdmDateTime bufferCapacityUsed }
        errors { ${MESSAGE} } warnings { ${MESSAGE} } informations { ${MESSAGE} } } }`);
      return data.status;
    },
    inspect: (secrets = false) => device.inspect(simulation.board.storage, { secrets }),
  });
}
