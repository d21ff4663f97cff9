import assert from "node:assert/strict";
import { decodeLatin1, decodeUtf8 } from "../../../firmware/codec/text.ts";
import { HttpClient } from "../../../host-tools/drivers/http.ts";
import { connectVia } from "../../../host-tools/drivers/remote.ts";
import { fillTlsFolder } from "../../../host-tools/system/tls-folder.ts";
import { scratch } from "../../support/cli.ts";
import { device as echoHid } from "../../support/echo-hid.ts";
import { echoHttp, MAX_BODY_BYTES } from "../../support/echo-http.ts";
import { simulate } from "../../support/simulation.ts";

const TOKEN = "correct-horse==";
const device = echoHttp();

async function attached(specification, kind = device) {
  const simulation = await simulate(kind);
  const { info } = await simulation.station.attach(specification);
  return Object.assign(simulation, { url: info.url });
}

async function post(via, body = "hello") {
  await using session = await connectVia(device, via);
  const response = await new HttpClient(session.port).request("POST", "/api", { body });
  return { ...response, text: decodeUtf8(response.body) };
}

Deno.test("only the token gets in, and it never reaches the wire or a note", async () => {
  await using server = await attached(`http,token=${TOKEN}`);
  const frames = [];
  server.board.observers.add({
    frame: (_direction, _connector, ...frame) => frames.push(decodeLatin1(...frame)),
  });
  const missing = await post(server.url);
  assert.deepEqual([missing.status, missing.headers["www-authenticate"]], [401, "Bearer"]);
  for (const wrong of [TOKEN.slice(0, -1), `${TOKEN}=`, TOKEN.toUpperCase()]) {
    assert.equal((await post(`${server.url},token=${wrong}`)).text, "the bearer token is wrong\n");
  }
  assert.deepEqual(frames, []);
  assert.equal(JSON.parse((await post(`${server.url},token=${TOKEN}`)).text).body, "hello");
  assert.deepEqual([frames.length, server.notes.length], [2, 4]);
  assert.doesNotMatch([...frames, ...server.notes].join(), /horse/i);
});

Deno.test("a token may come from a file, and its scheme in any letter case", async () => {
  using folder = scratch();
  Deno.writeTextFileSync(folder.file("token"), `\ufeff${TOKEN}\r\n`);
  await using server = await attached(`HTTP:0,Token=@${folder.file("token")}`);
  const response = await fetch(server.url, { headers: { authorization: `bearer ${TOKEN}` } });
  assert.equal((await response.json()).method, "GET");
});

Deno.test("a connector words the refusals made for it", async () => {
  const word = (status) => ({ contentType: "text/xml", body: `<no>${status}</no>` });
  await using server = await attached(`http,token=${TOKEN}`, echoHttp(word));
  const via = `${server.url},token=${TOKEN}`;
  const { text, headers } = await post(server.url);
  assert.deepEqual([text, headers["content-type"]], ["<no>401</no>", "text/xml"]);
  assert.equal((await post(via, "x".repeat(MAX_BODY_BYTES + 1))).text, "<no>413</no>");
  server.board.powerOff();
  assert.equal((await post(via)).text, "<no>503</no>");
});

Deno.test("TLS needs a client that trusts the folder's authority", async () => {
  using folder = scratch();
  await using server = await attached(`http,tls=${folder.path}`);
  const via = `${server.url},tls=${folder.path}`;
  assert.equal((await post(via)).status, 200);
  assert.equal((await post(via, "x".repeat(MAX_BODY_BYTES + 1))).status, 413);
  await assert.rejects(post(server.url), /does not answer: .*issuer/i);
});

Deno.test("mutual TLS keeps out a client with no certificate, or another authority's", async () => {
  using ours = scratch();
  using theirs = scratch();
  await using server = await attached(`http,mtls=${ours.path}`);
  await fillTlsFolder(theirs.path, "localhost");
  Deno.copyFileSync(ours.file("authority.pem"), theirs.file("authority.pem"));
  await assert.rejects(post(`${server.url},tls=${ours.path}`), /does not answer/);
  await assert.rejects(post(`${server.url},mtls=${theirs.path}`), /does not answer/);
  assert.equal((await post(`${server.url},mtls=${ours.path}`)).status, 200);
  assert.equal(server.notes.filter((note) => note.startsWith("TLS failed")).length, 2);
});

Deno.test("a URL's path is a prefix, or the whole endpoint", async () => {
  await using server = await attached("http");
  const paths = { "/": "/api", "/7": "/7/api", "/7/api": "/7/api", "/api/": "/api/" };
  for (const [given, sent] of Object.entries(paths)) {
    assert.equal(JSON.parse((await post(server.url + given)).text).url, sent);
  }
});

Deno.test("bad options are refused without repeating a token", async () => {
  await using server = await attached("http");
  const refused = (problem) => ({ message }) => problem.test(message) && !/horse/.test(message);
  const attachments = {
    "http,tokn=horse": /options are/,
    "http,token=a,horse": /options are/,
    "http,token=": /options are/,
    "http,token=horse,token=horse": /once each/,
    "http,token=a horse": /without spaces/,
    "http,tls=a,mtls=a": /not both/,
    "http:x,token=horse": /the port must be/,
    "tcp,token=horse": /is written tcp\[:PORT\]/,
  };
  for (const [text, problem] of Object.entries(attachments)) {
    await assert.rejects(server.station.attach(text), refused(problem), text);
  }
  const addresses = {
    [`${server.url},tls=a`]: /https:/,
    [`${server.url}?token=horse`]: /address is/,
    [server.url.replace("//", "//user:horse@")]: /address is/,
    [server.url.replace("http://", "tcp:")]: /reached by its URL/,
  };
  for (const [text, problem] of Object.entries(addresses)) {
    await assert.rejects(connectVia(device, text), refused(problem), text);
  }
  await assert.rejects(connectVia(echoHid, server.url), /echo-hid is not one/);
  assert.throws(() => server.port.write(Uint8Array.of(1, 2)), /no raw frames/);
});
