/** A till's side of the JSON API. */

import { isJsonObject, JSON_TYPE, type JsonObject } from "../../../bus/net/api.ts";
import { ResultCode } from "../../../devices/vsdc/json-api/result.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure, UsageError } from "../../../firmware/errors.ts";
import { JSON_VALUE, oneOf } from "../../../firmware/fields.ts";
import { defineOperation, type Port } from "../driver.ts";
import { HttpClient } from "../http.ts";
import { SAMPLE_BODIES } from "./json-samples.ts";
import { XmlTill } from "./xml-till.ts";

export const post = defineOperation({
  summary: "make one call of the JSON API",
  parameters: {
    path: { summary: "the call", format: oneOf(...Object.keys(SAMPLE_BODIES)) },
    body: { summary: "members that replace those of a sample", format: JSON_VALUE, default: "{}" },
  },
  async run({ port }, { path, body }) {
    if (!isJsonObject(body)) throw new UsageError("body must be a JSON object");
    const tin = body.tin ?? await new XmlTill(port).owner();
    const reply = await postJson(port, path, { tin, bhfId: "00", ...SAMPLE_BODIES[path], ...body });
    const { resultCd, resultMsg } = reply;
    if (resultCd === ResultCode.success || resultCd === ResultCode.nothingFound) return reply;
    throw new Failure(`the VSDC refused ${path} with result ${resultCd}: ${resultMsg}`);
  },
  render: (reply) => JSON.stringify(reply, null, 2),
});

/** A refusal is an answer too. */
export async function postJson(port: Port, path: string, body: JsonObject): Promise<JsonObject> {
  const response = await new HttpClient(port).request("POST", path, {
    headers: { "content-type": JSON_TYPE },
    body: JSON.stringify(body),
  });
  const reply = parseJson(decodeUtf8(response.body));
  if (isJsonObject(reply) && typeof reply.resultCd === "string") return reply;
  throw new Failure(`cannot read the VSDC's answer: HTTP ${response.status} with no resultCd`);
}
