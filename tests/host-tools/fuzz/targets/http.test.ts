import assert from "node:assert/strict";
import { decodeMessage, encodeMessage } from "../../../../bus/message.ts";
import { respond } from "../../../../bus/net/http.ts";
import { encodeUtf8 } from "../../../../firmware/codec/text.ts";
import { Dice } from "../../../../host-tools/fuzz/dice.ts";
import { Subject } from "../../../../host-tools/fuzz/subject.ts";
import { commandTarget } from "../../../../host-tools/fuzz/targets/commands.ts";
import { tamperWithRequest } from "../../../../host-tools/fuzz/targets/http.ts";
import { echoHttp } from "../../../support/echo-http.ts";

const HEAD = { id: 1, method: "POST", url: "/a/b", headers: { "content-type": "text/xml" } };
const REQUEST = encodeMessage(HEAD, encodeUtf8("<a>1</a>"));

/** What the fuzzer says of a device that gives each request these responses. */
async function verdictOn(responses) {
  const boot = (hardware) => ({
    receive(_connector, bytes, offset, length) {
      const { id } = decodeMessage(bytes, offset, length);
      for (const response of responses) respond(hardware, id, ...response);
    },
  });
  await using subject = await Subject.open(commandTarget({ ...echoHttp(), boot }, { ping() {} }));
  return (await subject.run([{ send: REQUEST }]) ?? await subject.checkAlive())?.text;
}

Deno.test("every request must get exactly one well-formed response", async () => {
  const sound = [200, "application/json", "{}"];
  assert.equal(await verdictOn([sound]), undefined);
  const cases = [
    [[], /gets no response/],
    [[sound, sound], /no open request/],
    [[[99, "text/plain", ""]], /status 99/],
    [[[204, "text/plain", "a"]], /has a body/],
    [[[200, "text/plain\r\n", ""]], /cannot carry the header/],
    [[[200, "application/json", "{"]], /not the application\/json/],
    [[[200, "text/xml", "<a>"]], /not the text\/xml/],
  ];
  for (const [responses, verdict] of cases) assert.match(await verdictOn(responses), verdict);
});

Deno.test("a head stays one that a client could send, however often it is changed", () => {
  const dice = new Dice("1");
  const seen = { method: new Set(), url: new Set(), headers: new Set() };
  for (let count = 0, frame; count < 2000; count++) {
    frame = tamperWithRequest(count % 20 === 0 ? REQUEST : frame, dice, REQUEST);
    const head = decodeMessage(frame);
    const request = new Request(`http://device.invalid${head.url}`, { ...head, body: undefined });
    assert.equal(request.url, `http://device.invalid${head.url}`);
    assert.deepEqual([...request.headers].sort(), Object.entries(head.headers).sort());
    for (const part in seen) seen[part].add(JSON.stringify(head[part]));
  }
  for (const part in seen) assert.ok(seen[part].size > 5, part);
});
