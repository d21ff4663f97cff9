import { isJsonObject, type JsonObject, Status } from "../../../bus/net/api.ts";
import { parseJson } from "../../../firmware/codec/json.ts";
import { decodeUtf8 } from "../../../firmware/codec/text.ts";
import { Failure } from "../../../firmware/errors.ts";
import { quote } from "../../../firmware/suggest.ts";
import type { Port } from "../driver.ts";
import { HttpClient } from "../http.ts";

/** The machine answered, and said no. */
export class Refused extends Failure {}

/** A GET, or a POST if there is a `content`. */
export async function ask(port: Port, path: string, content?: object): Promise<JsonObject> {
  const client = new HttpClient(port);
  const { status, body } = await client.request(
    content ? "POST" : "GET",
    `/api/${path}`,
    content && { headers: { "content-type": "application/json" }, body: JSON.stringify(content) },
  );
  const text = decodeUtf8(body);
  const answer = parseJson(text);
  if (!isJsonObject(answer)) {
    throw new Failure(`the answer is not a JSON object: HTTP ${status}, ${quote(text.trim())}`);
  }
  if (status !== Status.ok) throw new Refused(`${answer.code}: ${answer.desc}`);
  return answer;
}
