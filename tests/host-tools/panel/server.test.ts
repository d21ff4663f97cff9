import assert from "node:assert/strict";
import { encodeUtf8 } from "../../../firmware/codec/text.ts";
import { servePanel } from "../../../host-tools/panel/server.ts";
import { Supervisor } from "../../../host-tools/runtime/supervisor.ts";
import { dial } from "../../../host-tools/system/network.ts";

const TOKEN = "a&b#c";
const AUTHORIZATION = `Authorization: Bearer ${TOKEN}`;

const serve = (token) => servePanel(new Supervisor({}), { host: "127.0.0.1", port: 0 }, token);

/** Written by hand, since `fetch` chooses the Host itself. */
async function statusOf({ access }, path, ...headers) {
  const connection = await dial({ host: "127.0.0.1", port: Number(new URL(access.url).port) });
  const lines = [`GET ${path} HTTP/1.1`, ...headers, "Connection: close", "", ""];
  await connection.write(encodeUtf8(lines.join("\r\n")));
  return Number((await new Response(connection.readable).text()).split(" ")[1]);
}

Deno.test("the API needs the token, in its header", async () => {
  await using panel = serve(TOKEN);
  const ask = (path, ...headers) => statusOf(panel, path, "Host: localhost", ...headers);
  assert.equal(await ask("/api/devices", AUTHORIZATION), 200);
  assert.equal(await ask("/api/devices"), 401);
  assert.equal(await ask("/api/devices", `${AUTHORIZATION}d`), 401);
  assert.equal(await ask(`/api/events?token=${encodeURIComponent(TOKEN)}`), 401);
  assert.equal(await ask("/api/nothing"), 401);
  assert.equal(new URLSearchParams(new URL(panel.access.page).hash.slice(1)).get("token"), TOKEN);
});

Deno.test("each panel has a token of its own", async () => {
  await using first = serve();
  await using second = serve();
  assert.match(first.access.token, /^[0-9a-f]{32}$/);
  assert.notEqual(first.access.token, second.access.token);
});

Deno.test("another site's Host or Origin is refused, even with the token", async () => {
  await using panel = serve(TOKEN);
  const cases = [
    [200, "Host: LOCALHOST:9"],
    [200, "Host: [::1]:9", "Origin: http://[::1]:9"],
    [403, "Host: other.test"],
    [403, "Host: 127.0.0.1.other.test"],
    [403, "Host: localhost:9", "Origin: http://localhost:10"],
    [403, "Host: localhost", "Origin: null"],
  ];
  for (const [status, ...headers] of cases) {
    for (const path of ["/", "/api/devices"]) {
      assert.equal(await statusOf(panel, path, AUTHORIZATION, ...headers), status, `${headers}`);
    }
  }
});

Deno.test("the page holds no token, and may load nothing from outside", async () => {
  await using panel = serve();
  const response = await fetch(panel.access.page);
  assert.match(response.headers.get("content-type"), /^text\/html/);
  assert.ok(!(await response.text()).includes(panel.access.token));
  const policy = response.headers.get("content-security-policy");
  assert.match(policy, /^default-src 'none'.*frame-ancestors 'none'/);
  assert.doesNotMatch(policy, /unsafe|http|\*/);
  assert.equal(await statusOf(panel, "/mod.ts", "Host: localhost"), 404);
});
